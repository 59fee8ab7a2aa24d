/* A checkpoint is text: a header, a line of hexadecimal 64-bit words for each named member of the state, a checksum
 * of those words, and then the parameter file. A reader passes over names that it does not know. */
#include <stdlib.h>
#include <string.h>

#include "checkpoint.h"
#include "files.h"

static const char HEADER[] = "rotorloop checkpoint 1\n", DIVIDER[] = "\nparameters\n", CHECKSUM[] = "checksum";

typedef struct {
    const char *name;
    size_t offset, words;
} state_member;

static const state_member members[] = {RL_STATE_TABLE};
enum { MEMBER_COUNT = sizeof members / sizeof *members };

static uint64_t mix(uint64_t sum, uint64_t word) { return (sum ^ word) * 0x100000001B3u + 1; }

typedef struct {
    char *text;
    size_t size, length;
} printer;

static void print(printer *out, const char *text) {
    size_t length = strlen(text);
    if (out->length + length < out->size) memcpy(out->text + out->length, text, length + 1);
    out->length += length;
}

static void print_word(printer *out, uint64_t word) {
    char digits[18], *at = digits + sizeof digits;
    *--at = 0;
    do *--at = "0123456789abcdef"[word & 15];
    while (word >>= 4);
    *--at = ' ';
    print(out, at);
}

size_t rl_print_checkpoint(const rotorloop *self, const double *state, char *text, size_t size) {
    printer out = {text, size, 0};
    uint64_t sum = 0;
    print(&out, HEADER);
    for (int m = 0; m < MEMBER_COUNT; m++) {
        print(&out, members[m].name);
        for (size_t i = 0; i < members[m].words; i++) {
            uint64_t word = (uint64_t)rl_whole(state, members[m].offset + i * sizeof word);
            size_t farm = (members[m].offset - RL_AT_FARM_POWER) / sizeof word;
            if (state == self->state && farm < RL_FARM_WORDS) word = atomic_load(self->farm + farm); /* the latest */
            print_word(&out, word);
            sum = mix(sum, word);
        }
        print(&out, "\n");
    }
    print(&out, CHECKSUM);
    print_word(&out, sum);
    print(&out, DIVIDER);
    print(&out, self->parameter_text);
    return out.length + 1;
}

int rl_write_checkpoint(const rotorloop *self, const char *path, rl_error *error) {
    size_t room = rl_print_checkpoint(self, self->state, NULL, 0) + 16 * RL_FARM_WORDS; /* which may change meanwhile */
    char *text = malloc(room);
    if (!text) return rl_fail(error, 0, "does not fit in memory");
    const rl_piece whole = {text, rl_print_checkpoint(self, self->state, text, room) - 1};
    int written = rl_write_file(path, &whole, 1, error);
    free(text);
    return written;
}

static int restore_state(rotorloop *instance, char *at, rl_error *error) {
    uint64_t sum = 0;
    int line = 2;
    for (; *at; line++) {
        size_t length = strcspn(at, " \n");
        if (length == strlen(CHECKSUM) && !strncmp(at, CHECKSUM, length) && strtoull(at + length, NULL, 16) == sum)
            return 1;
        const state_member *member = NULL;
        for (int m = 0; m < MEMBER_COUNT; m++)
            if (strlen(members[m].name) == length && !strncmp(members[m].name, at, length)) member = members + m;
        at += length;
        for (size_t i = 0; *at == ' '; i++) {
            char *end;
            uint64_t word = strtoull(at, &end, 16);
            if (end == at) break;
            if (member && i < member->words)
                memcpy((char *)instance->state + member->offset + i * sizeof word, &word, sizeof word);
            sum = mix(sum, word);
            at = end;
        }
        if (*at != '\n') break;
        at++;
    }
    return rl_fail(error, line, "the checkpoint is damaged: its checksum does not match");
}

static int resume(rotorloop *self, char *words, float *swap, rl_error *error) {
    if (!restore_state(self, words, error)) return 0;
    double step = rl_number(self->state, RL_AT_DT);
    if (!rl_check_step(step, "the checkpoint's step", error)) return 0;
    if (rl_whole(self->state, RL_AT_STEPS)) {
        if (!swap) swap = self->swap, RECORD(3) = (float)step;
        if (!rl_check_step(RECORD(3), "the host's step (record 3)", error)) return 0;
        memset(self->state, 0, sizeof self->state);
        rl_start(self, swap);
        memset(self->state + RL_AT_START_PITCH_ACTIVE / sizeof(double), 0, sizeof(double)); /* this is no first call */
        restore_state(self, words, error);
    }
    const double *farm = self->state + RL_AT_FARM_POWER / sizeof *farm;
    rotorloop_set_farm(self, farm[0], farm[1], farm[2]);
    int64_t stop = rl_whole(self->state, RL_AT_FARM_STOP);
    rotorloop_request_stop(self, (stop & ~RL_STOP_EMERGENCY) != 0);
    if (stop & RL_STOP_EMERGENCY) rotorloop_emergency_stop(self);
    for (size_t word = 0; word < RL_NOTICE_WORDS; word++) self->reported[word] = rl_notices(self, word);
    return 1;
}

rotorloop *rl_restore(char *text, float *swap, rl_error *error) {
    if (!text) return NULL;
    char *divider = strstr(text, DIVIDER), *parameters = divider ? divider + strlen(DIVIDER) : NULL;
    rotorloop *self = NULL;
    if (strncmp(text, HEADER, strlen(HEADER))) rl_fail(error, 1, "is not a checkpoint that this release can read");
    else if (!divider) rl_fail(error, 0, "the checkpoint is cut off");
    else if ((self = rl_create(rl_copy_text(parameters, strlen(parameters), RL_LARGEST_FILE, error), error))) {
        divider[1] = 0;
        if (!resume(self, text + strlen(HEADER), swap, error)) rl_free(self), self = NULL;
    } else {
        for (const char *at = text; at < parameters; at++) error->line += *at == '\n';
    }
    free(text);
    return self;
}
