/* A controller as text, and back. */
#ifndef RL_CHECKPOINT_H
#define RL_CHECKPOINT_H

#include "instance.h"

/* Write the checkpoint of `state` into `text` if it fits, and return the size that it needs, with its final zero. */
size_t rl_print_checkpoint(const rotorloop *self, const double *state, char *text, size_t size);
int rl_write_checkpoint(const rotorloop *self, const char *path, rl_error *error);

/* Continue from a checkpoint, and free its `text`. State that it does not hold starts as it would from `swap`, or
 * with NULL from measurements of zero. */
rotorloop *rl_restore(char *text, float *swap, rl_error *error);

#endif
