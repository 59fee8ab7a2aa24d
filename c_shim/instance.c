#include "instance.h"

#include <stdio.h>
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
    rl_close_listener(self);
    rl_close_black_box(self);
    free(self->parameter_text);
    free(self);
}

int rl_open_services(rotorloop *self, const char *root, const char *file, double step, rl_error *error) {
    const double *keys = self->document;
    const char *address = rl_whole(keys, RL_KEY_AT_FARM_ALL_INTERFACES) ? "0.0.0.0" : NULL;
    int port = (int)rl_whole(keys, RL_KEY_AT_FARM_PORT);
    if (port && !rl_open_listener(self, address, port, error)) return 0;
    if (!rl_whole(keys, RL_KEY_AT_BLACK_BOX_ENABLED)) return 1;
    char stem[RL_PATH_SIZE], *ending;
    snprintf(stem, sizeof stem, "%s", file);
    if ((ending = strrchr(stem, '.')) && !strpbrk(ending, "/\\")) *ending = 0;
    double before = rl_number(keys, RL_KEY_AT_BLACK_BOX_BEFORE), after = rl_number(keys, RL_KEY_AT_BLACK_BOX_AFTER);
    return rl_open_black_box(self, root && *root ? root : stem, step, before, after, error);
}

int rl_check_step(double step, const char *what, rl_error *error) {
    if (step >= (float)RL_SHORTEST_STEP && step <= RL_LONGEST_STEP) return 1;
    return rl_fail(error, 0, "%s is %g s, but must be from %g to %g s", what, step, RL_SHORTEST_STEP, RL_LONGEST_STEP);
}

/* Each set-point is one atomic word. They are independent, so one may arrive a step before another. */
void rotorloop_set_farm(rotorloop *self, double power, double yaw_offset, double pitch_offset) {
    const double values[] = {power, yaw_offset, pitch_offset};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++)
        atomic_store_explicit(self->farm + i, (uint64_t)rl_whole(values, i * sizeof *values), memory_order_relaxed);
}

void rl_ask_stop(rotorloop *self, unsigned party, int stop) {
    _Atomic uint64_t *word = self->farm + (RL_AT_FARM_STOP - RL_AT_FARM_POWER) / sizeof *word;
    if (stop) atomic_fetch_or(word, party);
    else atomic_fetch_and(word, ~(uint64_t)party);
}

void rotorloop_request_stop(rotorloop *self, int stop) { rl_ask_stop(self, RL_STOP_REQUEST, stop); }

void rotorloop_emergency_stop(rotorloop *self) { rl_ask_stop(self, RL_STOP_EMERGENCY, 1); }

void rl_store(rotorloop *self) {
    memcpy(self->stored, self->state, sizeof self->state);
    self->has_stored = 1;
}

int rl_go_back(rotorloop *self, rl_error *error) {
    if (!self->has_stored) return rl_fail(error, 0, "status -10 goes back to a state, but status -11 has stored none");
    memcpy(self->state, self->stored, sizeof self->state);
    if (self->black_box) rl_black_box_break(self->black_box);
    return 1;
}

int rl_faults(const rotorloop *self) {
    static const uint64_t faults[RL_NOTICE_WORDS] = {RL_FAULT_NOTICES};
    int count = 0;
    for (size_t word = 0; word < RL_NOTICE_WORDS; word++)
        for (uint64_t bits = rl_notices(self, word) & faults[word]; bits; bits &= bits - 1) count++;
    return count;
}

void rl_advance(rotorloop *self, float *swap) {
    if (self->black_box) rl_black_box_before(self->black_box, swap);
    for (size_t i = 0; i < RL_FARM_WORDS; i++) {
        uint64_t word = atomic_load_explicit(self->farm + i, memory_order_relaxed);
        memcpy(self->state + RL_AT_FARM_POWER / sizeof word + i, &word, sizeof word);
    }
    if (!rl_whole(self->state, RL_AT_STEPS)) rl_kernel_start(self->document, self->state, swap);
    rl_kernel_step(self->document, self->state, swap);
    for (size_t word = 0; word < RL_NOTICE_WORDS; word++) self->reported[word] &= rl_notices(self, word);
    if (self->black_box) rl_black_box_after(self->black_box, swap);
}

const char *rotorloop_next_notice(rotorloop *self) {
    static const char *const texts[64 * RL_NOTICE_WORDS] = {RL_NOTICE_TABLE};
    for (size_t word = 0; word < RL_NOTICE_WORDS; word++) {
        uint64_t fresh = rl_notices(self, word) & ~self->reported[word];
        if (!fresh) continue;
        size_t bit = 0;
        while (!(fresh >> bit & 1)) bit++;
        self->reported[word] |= (uint64_t)1 << bit;
        return texts[64 * word + bit];
    }
    if (atomic_load_explicit(&self->box_lost, memory_order_relaxed) && atomic_exchange(&self->box_lost, 0))
        return "the black box of a trip could not be written";
    return NULL;
}
