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

typedef void rl_kernel(void *settings, void *state, float *swap, rl_word *laws);

rl_kernel rl_kernel_start, rl_kernel_step;
#ifdef __x86_64__
rl_kernel rl_kernel_avx2_step, rl_kernel_usual_step; /* the same results, sooner; both need AVX2 */
#endif

#endif
