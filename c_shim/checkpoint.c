/* A checkpoint is text: a header, a line of hexadecimal 64-bit words for each named member of the state, a checksum
 * of those words, and then the parameter file. A reader passes over names that it does not know. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "instance.h"

static const char HEADER[] = "rotorloop checkpoint 1\n", DIVIDER[] = "\nparameters\n", CHECKSUM[] = "checksum";

typedef struct {
    const char *name;
    size_t offset, words;
} state_member;

static const state_member members[] = {RL_STATE_TABLE};
enum { MEMBER_COUNT = sizeof members / sizeof *members };

static uint64_t mix(uint64_t sum, uint64_t word) { return (sum ^ word) * 0x100000001B3u + 1; }

int rl_write_checkpoint(const rl_instance *instance, const char *path, rl_error *error) {
    char scratch[4200];
    snprintf(scratch, sizeof scratch, "%s.part", path);
    FILE *file = fopen(scratch, "wb");
    if (!file) return rl_fail(error, 0, "cannot be written: %s", strerror(errno));
    uint64_t sum = 0;
    fputs(HEADER, file);
    for (int m = 0; m < MEMBER_COUNT; m++) {
        fputs(members[m].name, file);
        for (size_t i = 0; i < members[m].words; i++) {
            uint64_t word;
            memcpy(&word, (const char *)instance->state + members[m].offset + i * sizeof word, sizeof word);
            fprintf(file, " %" PRIx64, word);
            sum = mix(sum, word);
        }
        fputc('\n', file);
    }
    fprintf(file, "%s %" PRIx64 "%s%s", CHECKSUM, sum, DIVIDER, instance->parameter_text);
    int failed = ferror(file);
    if (fclose(file) || failed || rename(scratch, path)) {
        rl_fail(error, 0, "cannot be written: %s", strerror(errno));
        remove(scratch);
        return 0;
    }
    return 1;
}

static int restore_state(rl_instance *instance, char *at, rl_error *error) {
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

int rl_read_checkpoint(rl_instance *instance, const char *path, float *swap, rl_error *error) {
    char *text = rl_read_text(path, 2 * RL_LARGEST_FILE, error);
    if (!text) return 0;
    char *divider = strstr(text, DIVIDER), *parameters = NULL;
    int done = 0;
    if (strncmp(text, HEADER, strlen(HEADER))) rl_fail(error, 1, "is not a checkpoint that this release can read");
    else if (!divider) rl_fail(error, 0, "the checkpoint is cut off");
    else if (!(parameters = malloc(strlen(divider) + 1))) rl_fail(error, 0, "does not fit in memory");
    else if (rl_configure(instance, strcpy(parameters, divider + strlen(DIVIDER)), error)) {
        divider[1] = 0;
        rl_kernel_start(instance->document, instance->state, swap);
        done = restore_state(instance, text + strlen(HEADER), error);
        memcpy(&instance->reported, (char *)instance->state + RL_NOTICES_OFFSET, sizeof instance->reported);
    } else {
        for (const char *at = text; at < divider + strlen(DIVIDER); at++) error->line += *at == '\n';
    }
    free(text);
    return done;
}
