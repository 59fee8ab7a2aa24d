/* The keys of a parameter file. The table itself is generated from the declarations beside the kernels. */
#ifndef RL_KEYS_H
#define RL_KEYS_H

#include <stddef.h>
#include <stdint.h>

#include "text.h"

typedef enum { RL_NUMBER, RL_INTEGER, RL_FLAG, RL_CHOICE, RL_LIST, RL_TEXT } rl_kind;

typedef struct {
    const char *name;     /* section.key */
    const char *fallback; /* the default as a file would spell it, or NULL where the key is required */
    const char *choices;  /* separated by ", "; a text with any is a row of them */
    rl_kind kind;
    size_t offset; /* in the document record */
    double low, high, scale;
    int capacity, least, whole, increasing;
    int below, like[2], section_switch; /* indices of other keys, or -1 */
} rl_key;

typedef struct {
    int64_t count;
    double values[];
} rl_list;

#include "schema.h" /* RL_FORMAT, RL_KEY_COUNT, RL_DOCUMENT_SIZE and RL_KEY_TABLE */

extern const rl_key rl_keys[RL_KEY_COUNT];

/* Where each key stands: a line, or one of these. */
enum { RL_ABSENT = 0, RL_DEFAULTED = -1 };

/* Check what concerns several keys at once, and that nothing is missing. `headers` holds each key's section's line. */
int rl_check_whole(void *document, const int *lines, const int *headers, int last_line, rl_error *error);

/* Convert a checked document to SI, and repeat a table's single value along its axes. */
void rl_to_si(void *document);

/* Levenshtein's distance between `name` and the first `length` characters of `known`. Letter case does not count. */
int rl_distance(const char *name, const char *known, size_t length);

/* Return the index of the key nearest in spelling to `name`, comparing sections alone if `sections_only`. */
int rl_nearest_key(const char *name, int sections_only);

#endif
