/* The entry point of Bladed, OpenFAST and their like. */
#ifndef RL_DISCON_H
#define RL_DISCON_H

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message);

#endif
