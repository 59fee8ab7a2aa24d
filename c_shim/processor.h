/* Choosing among the builds of the step, which all give the same results. */
#ifndef RL_PROCESSOR_H
#define RL_PROCESSOR_H

#include "kernels.h"

/* Return the fastest that runs on this processor, with its code in memory. `usual` is as RL_USUAL_TABLE has it. */
rl_kernel *rl_ready_step(int usual);

#endif
