/* Reading a text file as people really save it. */
#ifndef RL_TEXT_H
#define RL_TEXT_H

#include <stddef.h>

enum { RL_LARGEST_FILE = 1 << 20, RL_CAUSE_SIZE = 400 };

typedef struct {
    int line; /* 0 where the cause concerns the whole file */
    char cause[RL_CAUSE_SIZE];
} rl_error;

/* Record an error. Always returns 0, so that a caller can return the result. */
int rl_fail(rl_error *error, int line, const char *format, ...)
#ifdef __GNUC__
    __attribute__((format(printf, 3, 4)))
#endif
    ;

/* Turn UTF-8, UTF-16, UTF-32 or a one-byte code page into ASCII with LF line ends. `text` has room for size + 1. */
void rl_decode(const unsigned char *bytes, size_t size, char *text);

/* Return the decoded content of a file of at most `limit` bytes, which the caller frees, or NULL. */
char *rl_read_text(const char *path, size_t limit, rl_error *error);

#endif
