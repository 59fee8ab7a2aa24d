/* What is known of the keys as a whole: the rules between them, their units and their spelling. */
#include "keys.h"

#include <string.h>

const rl_key rl_keys[RL_KEY_COUNT] = {RL_KEY_TABLE};

static void *member(void *document, int key) { return (char *)document + rl_keys[key].offset; }

static int64_t axes_length(void *document, const rl_key *key) {
    int64_t length = 1;
    for (int i = 0; i < 2 && key->like[i] >= 0; i++) length *= ((rl_list *)member(document, key->like[i]))->count;
    return length;
}

int rl_check_whole(void *document, const int *lines, const int *headers, int last_line, rl_error *error) {
    if (lines[RL_KEY_COUNT - 1] == RL_ABSENT || !*(int64_t *)member(document, RL_KEY_COUNT - 1))
        return rl_fail(error, last_line, "the file is cut off: it does not close with [end] and complete = true");
    for (int k = 0; k < RL_KEY_COUNT; k++) {
        const rl_key *key = rl_keys + k;
        /* A flag and a list's count are both the first int64 of their member. */
        int needed = key->section_switch < 0 || *(int64_t *)member(document, key->section_switch);
        if (lines[k] == RL_ABSENT && needed)
            return rl_fail(error, headers[k] ? headers[k] : k ? last_line : 1, "%s is missing", key->name);
    }
    for (int k = 0; k < RL_KEY_COUNT; k++) {
        const rl_key *key = rl_keys + k;
        if (lines[k] == RL_ABSENT) continue;
        if (key->below >= 0 && lines[key->below] != RL_ABSENT) {
            double value = *(double *)member(document, k), bound = *(double *)member(document, key->below);
            if (!(value < bound))
                return rl_fail(error, lines[k] > 0 ? lines[k] : lines[key->below], "%s = %g must be below %s = %g",
                               key->name, value, rl_keys[key->below].name, bound);
        }
        if (key->like[0] >= 0) {
            int count = (int)((rl_list *)member(document, k))->count, wanted = (int)axes_length(document, key);
            int unused = !count && key->fallback && !strcmp(key->fallback, "[]");
            if (count != 1 && count != wanted && !unused)
                return rl_fail(error, lines[k], "%s has %d values, but needs one, or %d to match %s%s%s", key->name,
                               count, wanted, rl_keys[key->like[0]].name, key->like[1] < 0 ? "" : " by ",
                               key->like[1] < 0 ? "" : rl_keys[key->like[1]].name);
        }
    }
    return 1;
}

void rl_to_si(void *document) {
    for (int k = 0; k < RL_KEY_COUNT; k++) {
        const rl_key *key = rl_keys + k;
        if (key->kind == RL_NUMBER) *(double *)member(document, k) *= key->scale;
        if (key->kind != RL_LIST) continue;
        rl_list *list = member(document, k);
        if (key->like[0] >= 0 && list->count == 1) {
            list->count = axes_length(document, key);
            for (int64_t i = 1; i < list->count; i++) list->values[i] = list->values[0];
        }
        for (int64_t i = 0; i < list->count; i++) list->values[i] *= key->scale;
    }
}

int rl_distance(const char *name, const char *known, size_t length) {
    int row[128];
    if (length > 127) length = 127;
    for (size_t j = 0; j <= length; j++) row[j] = (int)j;
    for (; *name; name++) {
        int diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            int best = diagonal + (rl_lower(*name) != rl_lower(known[j - 1]));
            diagonal = row[j];
            if (row[j] + 1 < best) best = row[j] + 1;
            if (row[j - 1] + 1 < best) best = row[j - 1] + 1;
            row[j] = best;
        }
    }
    return row[length];
}

int rl_nearest_key(const char *name, int sections_only) {
    int nearest = 0, least = 1 << 30;
    for (int k = sections_only; k < RL_KEY_COUNT; k++) {
        const char *known = rl_keys[k].name;
        int far = rl_distance(name, known, sections_only ? strcspn(known, ".") : strlen(known));
        if (!strncmp(name, known, strlen(name))) far = 1; /* most often a key without its unit */
        if (far < least) nearest = k, least = far;
    }
    return nearest;
}
