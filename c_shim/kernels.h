/* What Numba compiles: the controller, and each law of a user's. */
#ifndef RL_KERNELS_H
#define RL_KERNELS_H

#include <stdint.h>

typedef int rl_law_kernel(void *result, void *exception, void *p, void *s, void *m, void *now, void *add);

typedef union {
    int64_t whole;
    rl_law_kernel *kernel;
} rl_word;

extern rl_word rl_laws[]; /* generated: the record `Hooks` */

void rl_kernel_start(void *settings, void *state, float *swap, rl_word *laws);
void rl_kernel_step(void *settings, void *state, float *swap, rl_word *laws);

#endif
