#include "instance.h"

#include <stdlib.h>

#include "parse.h"
#include "processor.h"

/* A law that was built in is meant to run, unless the file says otherwise. */
static void tell_of_unset_laws(rotorloop *self, const int *lines) {
    static const int switches[] = {RL_LAW_SWITCHES}; /* it ends in 0 */
    uint64_t word = 0;
    for (int i = 0; switches[i]; i++)
        if (lines[switches[i]] == RL_DEFAULTED && !rl_whole(self->document, rl_keys[switches[i]].offset))
            word |= (uint64_t)1 << (RL_LAW_UNSET % 64 + i);
    memcpy(self->state + RL_AT_NOTICES / sizeof word + RL_LAW_UNSET / 64, &word, sizeof word);
}

static int is_usual(const rotorloop *self) {
    static const struct {
        size_t offset;
        int64_t value;
    } words[] = {RL_USUAL_TABLE};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (rl_whole(self->document, words[i].offset) != words[i].value) return 0;
    return rl_laws[0].whole == 0; /* the count of the user's laws */
}

rotorloop *rl_create(char *text, rl_error *error) {
    if (!text) return NULL;
    int lines[RL_KEY_COUNT];
    rotorloop *self = calloc(1, sizeof *self);
    if (!self) return free(text), rl_fail(error, 0, "does not fit in memory"), NULL;
    rl_touch(self, sizeof *self);
    self->parameter_text = text;
    if (!rl_parse(text, 1, self->document, lines, error)) return rl_free(self), NULL;
    rl_to_si(self->document);
    tell_of_unset_laws(self, lines);
    self->step = rl_ready_step(is_usual(self));
    return self;
}

void rl_free(rotorloop *self) {
    free(self->parameter_text);
    free(self);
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

void rl_give_orders(rotorloop *self, const float *orders) {
    const int64_t given = 1;
    memcpy(self->state + RL_AT_ORDERS_GIVEN / sizeof given, &given, sizeof given);
    for (size_t i = 0; i < RL_ORDERS; i++) self->state[RL_AT_ORDERS_HEADING_OFFSET / sizeof(double) + i] = orders[i];
}

void rl_remark(rotorloop *self, rl_remark_kind kind, const char *text) {
    atomic_store(self->remark_texts + kind, text);
    atomic_fetch_or(&self->remarks, 1u << kind);
}

void rl_store(rotorloop *self) {
    memcpy(self->stored, self->state, sizeof self->state);
    self->has_stored = 1;
}

int rl_go_back(rotorloop *self, rl_error *error) {
    if (!self->has_stored) return rl_fail(error, 0, "status -10 goes back to a state, but status -11 has stored none");
    memcpy(self->state, self->stored, sizeof self->state);
    return 1;
}

int rl_faults(const rotorloop *self) {
    static const uint64_t faults[RL_NOTICE_WORDS] = {RL_FAULT_NOTICES};
    int count = 0;
    for (size_t word = 0; word < RL_NOTICE_WORDS; word++)
        for (uint64_t bits = rl_notices(self, word) & faults[word]; bits; bits &= bits - 1) count++;
    return count;
}

void rl_start(rotorloop *self, float *swap) { rl_kernel_start(self->document, self->state, swap, rl_laws); }

void rl_step(rotorloop *self, float *swap) {
#pragma GCC unroll 4
    for (size_t i = 0; i < RL_FARM_WORDS; i++) {
        uint64_t word = atomic_load_explicit(self->farm + i, memory_order_relaxed);
        memcpy(self->state + RL_AT_FARM_POWER / sizeof word + i, &word, sizeof word);
    }
    if (!rl_whole(self->state, RL_AT_STEPS)) rl_start(self, swap);
    self->step(self->document, self->state, swap, rl_laws);
    for (size_t word = 0; word < RL_NOTICE_WORDS; word++) self->reported[word] &= rl_notices(self, word);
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
    unsigned waiting = atomic_load_explicit(&self->remarks, memory_order_relaxed), kind = 0;
    if (!waiting) return NULL;
    while (!(waiting >> kind & 1)) kind++;
    atomic_fetch_and(&self->remarks, ~(1u << kind));
    return atomic_load(self->remark_texts + kind);
}
