/* A thread for what a step may not do. It looks for its work by itself, so that a step never has to wake it. */
#ifndef RL_WORKER_H
#define RL_WORKER_H

#include "text.h"

enum { RL_NAP_MS = 20 };

typedef struct rl_worker rl_worker;

/* Call `work` again and again, at ordinary priority. It should return within about RL_NAP_MS. NULL on an error. */
rl_worker *rl_start_worker(void (*work)(void *), void *argument, rl_error *error);

/* Wait for the present call to end, and free the worker, which may be NULL. */
void rl_stop_worker(rl_worker *worker);

void rl_nap(void);

/* By a clock that never goes back. */
double rl_seconds(void);

#endif
