#include "processor.h"

#ifdef __x86_64__
#include <cpuid.h>

/* The system must also save the wide registers when it switches threads. */
static int has_avx2(void) {
    enum { SSE_AND_AVX_REGISTERS = 6 };
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !(c & bit_AVX)) return 0;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if ((saved & SSE_AND_AVX_REGISTERS) != SSE_AND_AVX_REGISTERS) return 0;
    return __get_cpuid_count(7, 0, &a, &b, &c, &d) && b & bit_AVX2;
}

static rl_kernel *fastest_step(int usual) {
    if (!has_avx2()) return rl_kernel_step;
    return usual ? rl_kernel_usual_step : rl_kernel_avx2_step;
}
#else
static rl_kernel *fastest_step(int usual) { return (void)usual, rl_kernel_step; }
#endif

/* Or else the first step of a stop would wait for the system to map the pages of its code. Each kernel's code lies
 * before its entry, and the start is linked first. */
rl_kernel *rl_ready_step(int usual) {
    rl_kernel *step = fastest_step(usual);
    for (uintptr_t at = (uintptr_t)rl_kernel_start; at < (uintptr_t)step; at += 4096) (void)*(const volatile char *)at;
    return step;
}
