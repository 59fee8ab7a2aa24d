/* A controller together with what runs beside it: the listener, the black box and the log. */
#ifndef RL_SERVICES_H
#define RL_SERVICES_H

#include "instance.h"

/* Open whichever of them the parameters ask for. Without a `root`, their files are named after the `file`. */
int rl_open_services(rotorloop *self, const char *root, const char *file, double step, rl_error *error);
int rl_writes_files(const rotorloop *self);

/* As rl_step, rl_store and rl_go_back, with the black box and the log told of it. */
void rl_advance(rotorloop *self, float *swap);
void rl_mark(rotorloop *self);
int rl_rewind(rotorloop *self, rl_error *error);

#endif
