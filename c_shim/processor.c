#define _DEFAULT_SOURCE
#include "processor.h"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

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

/* The start is linked first, and each kernel's code lies before its entry. The constants follow, and then the data. */
static void map_pages(rl_kernel *step) {
    uintptr_t first = (uintptr_t)rl_kernel_start;
    for (uintptr_t at = first; at < (uintptr_t)step; at += 4096) (void)*(const volatile char *)at;
#ifdef __linux__
    enum { POPULATE_READ = 22, MOST_BYTES = 1 << 21 }; /* it stops at a gap, and does nothing before Linux 5.14 */
    first -= first % (uintptr_t)sysconf(_SC_PAGESIZE);
    uintptr_t size = (uintptr_t)rl_laws - first;
    madvise((void *)first, size < MOST_BYTES ? size : MOST_BYTES, POPULATE_READ);
#endif
}

rl_kernel *rl_ready_step(int usual) {
    rl_kernel *step = fastest_step(usual);
    map_pages(step); /* now, so that the first step of a stop need not wait for them */
    return step;
}
