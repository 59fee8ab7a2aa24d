/* Files, on any system. On Windows a path is UTF-8 if it can be, and else in the system's code page. */
#ifndef RL_FILES_H
#define RL_FILES_H

#include <stdint.h>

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
void rl_remove_file(const char *path);

/* A file that grows. Return the descriptor of an empty one, which nobody else can claim until it is closed.
 * A file that exists is emptied only if it begins with `mark`, which may be NULL, and is otherwise RL_TAKEN.
 * On any other failure this returns -1, and the three below 0, with errno set. */
enum { RL_TAKEN = -2 };
int rl_claim_file(const char *path, const char *mark);
int rl_append(int file, const char *bytes, size_t size);
int rl_cut_file(int file, uint64_t size);
int rl_close_file(int file);

#endif
