/* What the test programs share: random numbers, and a crude 5 MW turbine near 16 m/s that closes the loop. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rotorloop.h"

#define RECORD(number) swap[(number) - 1]
#define REQUIRE(fact) ((fact) ? (void)0 : (fprintf(stderr, "line %d: not %s\n", __LINE__, #fact), abort()))
#define TURN 6.283185307179586
enum { ARRAY = 3300 };

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message);

static inline uint32_t draw(uint64_t *seed) {
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(*seed >> 33);
}

static inline double uniform(uint64_t *seed) { return draw(seed) / 1073741824.0 - 1; }

typedef struct {
    double speed, azimuth, pitch[3], torque;
    float swap[ARRAY];
    char message[256];
} turbine;

static inline void place(turbine *t) { *t = (turbine){.speed = 1.267, .pitch = {0.21, 0.21, 0.21}, .torque = 43094}; }

/* One call of DISCON, and one step of the turbine in a wind of 16 m/s plus `gust`. Returns aviFAIL. */
static inline int run(turbine *t, const char *file, int status, double dt, double gust) {
    static const int PITCH[3] = {4, 33, 34};
    float *swap = t->swap;
    double mean = (t->pitch[0] + t->pitch[1] + t->pitch[2]) / 3, c = cos(t->azimuth), s = sin(t->azimuth);
    int fail = 0;
    RECORD(1) = (float)status, RECORD(3) = (float)dt, RECORD(28) = 1, RECORD(49) = sizeof t->message;
    RECORD(20) = (float)(97 * t->speed), RECORD(21) = (float)t->speed, RECORD(60) = (float)t->azimuth;
    RECORD(23) = (float)t->torque, RECORD(27) = (float)(16 + gust), RECORD(129) = ARRAY;
    RECORD(53) = (float)(0.02 * c), RECORD(54) = (float)(0.01 * s);
    for (int i = 0; i < 3; i++) {
        RECORD(PITCH[i]) = (float)t->pitch[i];
        RECORD(30 + i) = (float)(5.5e6 + 8e5 * c + 1e6 * gust - 5e7 * (t->pitch[i] - 0.21));
        RECORD(69 + i) = (float)(1.4e6 + 3.5e6 * s);
        double next = -0.5 * c - 0.8660254037844386 * s;
        s = 0.8660254037844386 * c - 0.5 * s, c = next;
    }
    DISCON(swap, &fail, file, NULL, t->message);
    double wind_torque = 4.18e6 + 1e6 * gust - 4.6e7 * (mean - 0.21) - 1e7 * (t->speed - 1.267);
    t->torque = RECORD(47);
    t->speed += dt * (wind_torque - 97 * t->torque) / 4.38e7;
    t->azimuth += dt * t->speed - (t->azimuth > TURN ? TURN : 0);
    for (int i = 0; i < 3; i++) t->pitch[i] += (RECORD(42 + i) - t->pitch[i]) * dt / (0.2 + dt);
    return fail;
}
