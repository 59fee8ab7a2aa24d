/* The latest steps, for a file after a trip. */
#ifndef RL_BLACK_BOX_H
#define RL_BLACK_BOX_H

#include "instance.h"

/* As rotorloop_keep_black_box. Closing what is not open does nothing. */
int rl_open_black_box(rotorloop *self, const char *root, double step, double before, double after, rl_error *error);
void rl_close_black_box(rotorloop *self);

/* A step's two calls of the black box. They only copy. */
void rl_black_box_before(rl_black_box *box, const float *swap);
void rl_black_box_after(rl_black_box *box, const float *swap);

/* The steps so far no longer lead to the state, so end the recording: at a trip by writing it, and else by dropping it. */
void rl_black_box_break(rl_black_box *box);

#endif
