/* Chosen channels, written to a file while the host runs. */
#ifndef RL_LOG_H
#define RL_LOG_H

#include "instance.h"

/* Open `root`.rotorloop.dbg, or a numbered one if that is another's, is being written, or precedes a restart. */
int rl_open_log(rotorloop *self, const char *root, double step, rl_error *error);

/* Write what is left. Returns 0, with the cause, if rows are missing. Closing what is not open does nothing. */
int rl_close_log(rotorloop *self, rl_error *error);

/* After a step. It only copies. */
void rl_log_step(rl_log *log, const float *swap);

/* The host stores the state, or goes back to it: the rows since then are dropped. */
void rl_log_store(rl_log *log);
void rl_log_go_back(rl_log *log);

#endif
