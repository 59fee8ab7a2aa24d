/* What this processor can do beyond what every one of its family can. */
#ifndef RL_PROCESSOR_H
#define RL_PROCESSOR_H

#include "kernels.h"

/* Return the fastest build of the step that runs here. `usual` says that the turbine is, as RL_USUAL_TABLE has it. */
rl_kernel *rl_fastest_step(int usual);

#endif
