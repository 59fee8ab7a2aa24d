/* many FILE OTHER_FILE STEPS: 200 turbines on two threads, which swap them at half time, and then each alone.
 * Meanwhile a third thread is the plant controller of one more, whose black box is being written. */
#include <pthread.h>
#include <stdatomic.h>

#include "made_up.h"

enum { TURBINES = 200 };
static turbine turbines[TURBINES];
static uint64_t sums[TURBINES];
static char **files;
static int steps, half;
static atomic_int done;

static void advance(int i, int step) {
    float *swap = turbines[i].swap;
    if (!step) place(turbines + i), sums[i] = 0;
    REQUIRE(run(turbines + i, files[i % 3 == 0], step > 0, 0.01 * (1 + i % 5), 2 * sin(0.01 * step + i)) >= 0);
    for (int record = 42; record <= 48; record++) {
        uint32_t bits;
        memcpy(&bits, &RECORD(record), sizeof bits);
        sums[i] = sums[i] * 1099511628211u + bits;
    }
    if (step == steps - 1) run(turbines + i, "", -1, 0.01, 0);
}

static void *share(void *which) {
    for (int step = half * steps / 2; step < (half + 1) * steps / 2; step++)
        for (int i = (which != NULL) ^ half; i < TURBINES; i += 2) advance(i, step);
    return NULL;
}

static void *steer(void *controller) {
    for (int i = 0; i < 20000 && !done; i++)
        rotorloop_set_farm(controller, 3e6 + i, 0, 0), rotorloop_request_stop(controller, i & 1);
    return NULL;
}

int main(int count, char **words) {
    REQUIRE(count == 4);
    files = words + 1, steps = atoi(words[3]);
    pthread_t threads[2];
    for (half = 0; half < 2; half++) {
        for (int i = 0; i < 2; i++) pthread_create(threads + i, NULL, share, i ? threads : NULL);
        for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
    }
    int same = 0, distinct = 0;
    for (int i = 0; i < TURBINES; i++) {
        uint64_t together = sums[i];
        for (int step = 0; step < steps; step++) advance(i, step);
        same += sums[i] == together, distinct += !i || sums[i] != sums[i - 1];
    }

    rotorloop *steered = rotorloop_create(*files, 0.01, NULL, 0);
    REQUIRE(steered && rotorloop_listen(steered, NULL, 0, NULL, 0) &&
            rotorloop_keep_black_box(steered, "many", 1, 0, NULL, 0));
    pthread_create(threads, NULL, steer, steered);
    for (FILE *box = NULL; !done; done = (box = fopen("many-1.blackbox", "rb")) && !fclose(box))
        for (int step = 0; step < 100; step++)
            rotorloop_step(steered, &(rotorloop_measurements){.generator_speed = NAN, .rotor_speed = NAN},
                           &(rotorloop_demands){0});
    pthread_join(*threads, NULL);
    rotorloop_destroy(steered);
    printf("{\"same\": %d, \"distinct\": %d}\n", same, distinct);
    return 0;
}
