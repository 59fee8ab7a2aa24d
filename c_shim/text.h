/* Reading a text file as people really save it. */
#ifndef RL_TEXT_H
#define RL_TEXT_H

#include <stddef.h>

enum { RL_LARGEST_FILE = 1 << 20, RL_LARGEST_CHECKPOINT = 2 << 20, RL_CAUSE_SIZE = 400, RL_PATH_SIZE = 4097 };

typedef struct {
    int line; /* 0 where the cause concerns the whole file */
    char cause[RL_CAUSE_SIZE];
} rl_error;

/* Not <ctype.h>: its answers depend on the host's locale. */
static inline int rl_is_digit(char c) { return c >= '0' && c <= '9'; }
static inline char rl_lower(char c) { return c >= 'A' && c <= 'Z' ? (char)(c - 'A' + 'a') : c; }

/* Record an error. Always returns 0, so that a caller can return the result. */
int rl_fail(rl_error *error, int line, const char *format, ...)
#ifdef __GNUC__
    __attribute__((format(printf, 3, 4)))
#endif
    ;

/* Write the path, line and cause into a host's `message`, which may be NULL. */
void rl_report(const rl_error *error, const char *path, char *message, size_t room);

/* Make the system supply the pages of fresh memory now, so that no step has to wait for one. */
void rl_touch(void *memory, size_t size);

/* Turn UTF-8, UTF-16, UTF-32 or a one-byte code page into ASCII with LF line ends. `text` has room for size + 1. */
void rl_decode(const unsigned char *bytes, size_t size, char *text);

/* Return a decoded copy of at most `limit` bytes, which the caller frees, or NULL. */
char *rl_copy_text(const char *bytes, size_t size, size_t limit, rl_error *error);

#endif
