/* Whole files, on any system. On Windows a path is UTF-8 if it can be, and else in the system's code page. */
#ifndef RL_FILES_H
#define RL_FILES_H

#include "text.h"

typedef struct {
    const void *bytes;
    size_t size;
} rl_piece;

/* Return the decoded content of a file of at most `limit` bytes, which the caller frees, or NULL. */
char *rl_read_text(const char *path, size_t limit, rl_error *error);

/* Write the pieces one after another, whole or not at all. With none, only find out whether that could be done. */
int rl_write_file(const char *path, const rl_piece *pieces, int count, rl_error *error);

int rl_exists(const char *path);

#endif
