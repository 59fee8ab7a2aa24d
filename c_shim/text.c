#include "text.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int rl_fail(rl_error *error, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->cause, sizeof error->cause, format, arguments);
    va_end(arguments);
    error->line = line;
    return 0;
}

/* Where the message does not fit, the front of the path gives way, so that the name, line and cause survive. */
void rl_report(const rl_error *error, const char *path, char *message, size_t room) {
    char line[32] = "";
    const char *slash;
    if (!message || !room) return;
    if (!path) path = "";
    if (error->line > 0) snprintf(line, sizeof line, ", line %d", error->line);
    size_t rest = sizeof "rotorloop: : " + strlen(line) + strlen(error->cause);
    while (rest + strlen(path) > room && (slash = strpbrk(path, "/\\"))) path = slash + 1;
    snprintf(message, room, "rotorloop: %s%s%s%s", path, line, *path ? ": " : "", error->cause);
}

void rl_touch(void *memory, size_t size) {
    for (size_t at = 0; at < size; at += 1024) ((volatile char *)memory)[at] = 0;
}

/* The ASCII that a person meant by what a word processor typed, 0 for what is invisible, and '?' for the rest. */
static char plain(uint32_t code) {
    switch (code) {
    case 0xFEFF: case 0x200B: case 0x1A: return 0;
    case 0xA0: case 0x2009: case 0x202F: case 0x3000: case '\t': case '\f': return ' ';
    case 0x2212: case 0x2013: return '-';
    case 0x2018: case 0x2019: return '\'';
    case 0x201C: case 0x201D: return '"';
    case '\n': case '\r': return (char)code;
    default: return code >= ' ' && code < 0x7F ? (char)code : '?';
    }
}

/* Read one UTF-8 character. A byte that starts none stands for itself, as in a one-byte code page. */
static uint32_t next_utf8(const unsigned char *bytes, size_t size, size_t *at) {
    uint32_t first = bytes[(*at)++];
    size_t more = first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : first >= 0xC2 ? 1 : 0;
    if (more == 0 || more > size - *at) return first;
    uint32_t code = first & (0x3Fu >> more);
    for (size_t i = 0; i < more; i++) {
        if ((bytes[*at + i] & 0xC0) != 0x80) return first;
        code = code << 6 | (bytes[*at + i] & 0x3Fu);
    }
    *at += more;
    return code;
}

static uint32_t next_wide(const unsigned char *bytes, size_t width, int big_endian, size_t *at) {
    uint32_t code = 0;
    for (size_t i = 0; i < width; i++) code = code << 8 | bytes[*at + (big_endian ? i : width - 1 - i)];
    *at += width;
    return code;
}

void rl_decode(const unsigned char *bytes, size_t size, char *text) {
    size_t width = 1, at = 0;
    int big_endian = size >= 2 && (bytes[0] == 0 || bytes[0] == 0xFE);
    if (size >= 4 && (!memcmp(bytes, "\xFF\xFE\0\0", 4) || !memcmp(bytes, "\0\0\xFE\xFF", 4))) width = 4;
    else if (size >= 2 && (!memcmp(bytes, "\xFF\xFE", 2) || !memcmp(bytes, "\xFE\xFF", 2) || !bytes[0] != !bytes[1]))
        width = 2;

    char previous = 0;
    while (size - at >= width) {
        char c = plain(width == 1 ? next_utf8(bytes, size, &at) : next_wide(bytes, width, big_endian, &at));
        if (c && !(c == '\n' && previous == '\r')) *text++ = c == '\r' ? '\n' : c;
        previous = c;
    }
    *text = 0;
}

char *rl_copy_text(const char *bytes, size_t size, size_t limit, rl_error *error) {
    if (!bytes) size = 0;
    if (size > limit) return rl_fail(error, 0, "is larger than the limit of %d MiB", (int)(limit >> 20)), NULL;
    char *text = malloc(size + 1);
    if (!text) return rl_fail(error, 0, "does not fit in memory"), NULL;
    while (size > 1 && !bytes[size - 1] && bytes[0] && bytes[1] && bytes[size - 2]) size--; /* a C string's end */
    rl_decode((const unsigned char *)bytes, size, text);
    return text;
}
