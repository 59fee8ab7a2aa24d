#include "instance.h"

#include <stdlib.h>

rotorloop *rl_create(char *text, rl_error *error) {
    if (!text) return NULL;
    int lines[RL_KEY_COUNT];
    rotorloop *self = calloc(1, sizeof *self);
    if (!self) return free(text), rl_fail(error, 0, "does not fit in memory"), NULL;
    rl_touch(self, sizeof *self);
    self->parameter_text = text;
    if (!rl_parse(text, 1, self->document, lines, error)) return rotorloop_destroy(self), NULL;
    rl_to_si(self->document);
    return self;
}

void rotorloop_destroy(rotorloop *self) {
    if (!self) return;
    free(self->parameter_text);
    free(self);
}

int rl_check_step(double step, const char *what, rl_error *error) {
    if (step >= (float)RL_SHORTEST_STEP && step <= RL_LONGEST_STEP) return 1;
    return rl_fail(error, 0, "%s is %g s, but must be from %g to %g s", what, step, RL_SHORTEST_STEP, RL_LONGEST_STEP);
}

/* Each set-point is one atomic word. They are independent, so one may arrive a step before another. */
void rotorloop_set_farm(rotorloop *self, double power, double yaw_offset, double pitch_offset) {
    const double values[RL_FARM_WORDS] = {power, yaw_offset, pitch_offset};
    for (size_t i = 0; i < RL_FARM_WORDS; i++)
        atomic_store_explicit(self->farm + i, (uint64_t)rl_whole(values, i * sizeof *values), memory_order_relaxed);
}

void rl_advance(rotorloop *self, float *swap) {
    for (size_t i = 0; i < RL_FARM_WORDS; i++) {
        uint64_t word = atomic_load_explicit(self->farm + i, memory_order_relaxed);
        memcpy(self->state + RL_AT_FARM_POWER / sizeof word + i, &word, sizeof word);
    }
    if (!rl_whole(self->state, RL_AT_STEPS)) rl_kernel_start(self->document, self->state, swap);
    rl_kernel_step(self->document, self->state, swap);
    self->reported &= (uint64_t)rl_whole(self->state, RL_AT_NOTICES);
}

const char *rotorloop_next_notice(rotorloop *self) {
    static const char *const texts[64] = {RL_NOTICE_TABLE};
    uint64_t fresh = (uint64_t)rl_whole(self->state, RL_AT_NOTICES) & ~self->reported;
    if (!fresh) return NULL;
    int bit = 0;
    while (!(fresh >> bit & 1)) bit++;
    self->reported |= (uint64_t)1 << bit;
    return texts[bit];
}
