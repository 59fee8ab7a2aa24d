/* A controller together with what runs beside it: the listener and the black box. */
#ifndef RL_SERVICES_H
#define RL_SERVICES_H

#include "instance.h"

/* Open whichever of them the parameters ask for. Without a `root`, the black box is named after the `file`. */
int rl_open_services(rotorloop *self, const char *root, const char *file, double step, rl_error *error);

/* As rl_step and rl_go_back, with the black box told of it. */
void rl_advance(rotorloop *self, float *swap);
int rl_rewind(rotorloop *self, rl_error *error);

#endif
