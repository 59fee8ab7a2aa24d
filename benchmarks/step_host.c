/* A host with no Python in it, which times a DISCON library on a trace and watches its memory.
 *
 *   step_host LIBRARY PARAMETER_FILE TRACE STEPS [RUNS]
 *
 * TRACE holds rows of 128 float32 records, and is played round and round for STEPS steps. The last line is JSON.
 * With several RUNS each step counts with its least time, which leaves out the system's interrupts.
 */
#define _POSIX_C_SOURCE 200809L
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { ROW = 128, ARRAY = 3300, TEXT = 12601, WARM_UP = 1000 };

static long long nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static long resident_kilobytes(void) {
    char line[256];
    long kilobytes = -1;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status) && sscanf(line, "RssAnon: %ld", &kilobytes) != 1) continue;
    if (status) fclose(status);
    return kilobytes;
}

static int by_size(const void *one, const void *other) { return *(const int *)one - *(const int *)other; }

static int give_up(const char *what, const char *why) {
    fprintf(stderr, "%s: %s\n", what, why);
    return 2;
}

int main(int count, char **words) {
    long steps = count >= 5 ? atol(words[4]) : 0, runs = count == 6 ? atol(words[5]) : 1;
    if (steps <= WARM_UP) return give_up("usage", "step_host LIBRARY PARAMETER_FILE TRACE STEPS");
    FILE *file = fopen(words[3], "rb");
    float *trace = malloc((size_t)steps * ROW * sizeof *trace);
    int *took = malloc((size_t)steps * sizeof *took);
    long rows = file && trace && took ? (long)fread(trace, ROW * sizeof *trace, (size_t)steps, file) : 0;
    if (rows < 2) return give_up(words[3], "is no trace");

    for (long k = 0; k < steps; k++) { /* what reading the clock costs; this also touches every page of `took` */
        long long before = nanoseconds();
        took[k] = (int)(nanoseconds() - before);
    }
    qsort(took, (size_t)steps, sizeof *took, by_size);
    int clock_cost = took[steps / 2];

    long long started = nanoseconds(), loaded = 0;
    void (*discon)(float *, int *, const char *, char *, char *);
    void *library = dlopen(words[1], RTLD_NOW), *symbol = library ? dlsym(library, "DISCON") : NULL;
    if (!symbol) return give_up(words[1], dlerror());
    memcpy(&discon, &symbol, sizeof symbol);

    static float swap[ARRAY];
    static char names[TEXT] = "benchmark.SrvD", message[TEXT];
    long warm_memory = 0;
    for (long call = 0; call < runs * steps; call++) {
        long k = call % steps;
        int fail = 0;
        memcpy(swap, trace + k % rows * ROW, ROW * sizeof *trace);
        swap[0] = k > 0, swap[1] = (float)k * swap[2];
        swap[48] = 1025, swap[49] = (float)strlen(words[2]) + 1, swap[50] = sizeof "benchmark.SrvD";
        swap[61] = 300, swap[62] = 165, swap[63] = TEXT, swap[128] = ARRAY; /* as OpenFAST, with room for logging */
        long long before = nanoseconds();
        discon(swap, &fail, words[2], names, message);
        long long after = nanoseconds();
        if (call < steps || after - before - clock_cost < took[k]) took[k] = (int)(after - before) - clock_cost;
        if (fail < 0) return give_up(words[1], message);
        if (call == 0) loaded = after;
        if (k == WARM_UP / 2 || k == WARM_UP) warm_memory = resident_kilobytes(); /* the first warms up stdio */
    }
    long growth = resident_kilobytes() - warm_memory;
    qsort(took + 1, (size_t)steps - 1, sizeof *took, by_size);
    printf("\n{\"start_ms\": %.3f, \"median_ns\": %d, \"p99_ns\": %d, \"p999_ns\": %d, \"max_ns\": %d, "
           "\"growth_kb\": %ld}\n",
           (double)(loaded - started) / 1e6, took[steps / 2], took[steps * 99 / 100], took[steps * 999 / 1000],
           took[steps - 1], growth);
    return 0;
}
