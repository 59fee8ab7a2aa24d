/* A host with no Python in it, which times a DISCON library on a trace and watches its memory.
 *
 *   step_host LIBRARY PARAMETER_FILE TRACE STEPS [RUNS]
 *
 * TRACE holds rows of 128 float32 records, and is played round and round for STEPS steps. The last line is JSON.
 * With several RUNS each step counts with its least time, which leaves out the system's interrupts. Each run is a
 * process of its own, so what a library pays for doing a thing the first time stays in.
 */
#define _DEFAULT_SOURCE
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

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

typedef struct {
    const char *library, *file;
    const float *trace;
    long rows, steps;
    int clock_cost;
} task;

typedef struct { /* shared between the processes */
    long long start_ns;
    long growth_kb;
    int took[]; /* each step's least time so far */
} outcome;

static int run(const task *job, outcome *out) {
    for (long k = 0; k < job->steps; k++) ((volatile int *)out->took)[k] += 0; /* so that no page of it is new later */
    long long started = nanoseconds();
    void (*discon)(float *, int *, const char *, char *, char *);
    void *library = dlopen(job->library, RTLD_NOW), *symbol = library ? dlsym(library, "DISCON") : NULL;
    if (!symbol) return give_up(job->library, dlerror());
    memcpy(&discon, &symbol, sizeof symbol);

    static float swap[ARRAY];
    static char names[TEXT] = "benchmark.SrvD", message[TEXT];
    long warm_memory = 0;
    for (long k = 0; k < job->steps; k++) {
        int fail = 0;
        memcpy(swap, job->trace + k % job->rows * ROW, ROW * sizeof *swap);
        swap[0] = k > 0, swap[1] = (float)k * swap[2];
        swap[48] = 1025, swap[49] = (float)strlen(job->file) + 1, swap[50] = sizeof "benchmark.SrvD";
        swap[61] = 300, swap[62] = 165, swap[63] = TEXT, swap[128] = ARRAY; /* as OpenFAST, with room for logging */
        long long before = nanoseconds();
        discon(swap, &fail, job->file, names, message);
        long long after = nanoseconds(), took = after - before - job->clock_cost;
        if (took < out->took[k]) out->took[k] = (int)took;
        if (fail < 0) return give_up(job->library, message);
        if (k == 0) out->start_ns = after - started;
        if (k == WARM_UP / 2 || k == WARM_UP) warm_memory = resident_kilobytes(); /* the first warms up stdio */
    }
    out->growth_kb = resident_kilobytes() - warm_memory;
    return 0;
}

static void report(outcome *out, long steps) {
    int *took = out->took;
    long slowest = 1;
    double total = 0;
    for (long k = 1; k < steps; k++) total += took[k], slowest = took[k] > took[slowest] ? k : slowest;
    qsort(took + 1, (size_t)steps - 1, sizeof *took, by_size);
    printf("\n{\"start_ms\": %.3f, \"median_ns\": %d, \"mean_ns\": %.0f, \"p99_ns\": %d, \"p999_ns\": %d, "
           "\"max_ns\": %d, \"max_at\": %ld, \"growth_kb\": %ld}\n",
           (double)out->start_ns / 1e6, took[steps / 2], total / (double)(steps - 1), took[steps * 99 / 100],
           took[steps * 999 / 1000], took[steps - 1], slowest, out->growth_kb);
}

int main(int count, char **words) {
    long steps = count >= 5 ? atol(words[4]) : 0, runs = count == 6 ? atol(words[5]) : 1;
    if (steps <= WARM_UP) return give_up("usage", "step_host LIBRARY PARAMETER_FILE TRACE STEPS [RUNS]");
    FILE *file = fopen(words[3], "rb");
    float *trace = malloc((size_t)steps * ROW * sizeof *trace);
    size_t size = sizeof(outcome) + (size_t)steps * sizeof(int);
    outcome *out = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    long rows = file && trace && out != MAP_FAILED ? (long)fread(trace, ROW * sizeof *trace, (size_t)steps, file) : 0;
    if (rows < 2) return give_up(words[3], "is no trace");
    fclose(file);

    for (long k = 0; k < steps; k++) { /* what reading the clock costs */
        long long before = nanoseconds();
        out->took[k] = (int)(nanoseconds() - before);
    }
    qsort(out->took, (size_t)steps, sizeof(int), by_size);
    const task job = {words[1], words[2], trace, rows, steps, out->took[steps / 2]};
    for (long k = 0; k < steps; k++) out->took[k] = INT_MAX;

    for (long done = 0; done < runs; done++) {
        int status;
        pid_t child = fork();
        if (child == 0) return run(&job, out);
        if (child < 0 || waitpid(child, &status, 0) < 0 || status) return give_up(words[1], "its run failed");
    }
    report(out, steps);
    return 0;
}
