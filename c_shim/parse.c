/* The parameter file's syntax: a subset of TOML that forgives letter case, Fortran exponents and bare words. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "decimal.h"
#include "parse.h"

enum { NAME_SIZE = 96, WORD_SIZE = RL_WORD_SIZE };

typedef struct {
    const char *at;
    int line;
    rl_error *error;
} scanner;

static void skip_blanks(scanner *s) {
    while (*s->at == ' ') s->at++;
    if (*s->at == '#') s->at += strcspn(s->at, "\n");
}

static void skip_lines(scanner *s) {
    for (skip_blanks(s); *s->at == '\n'; skip_blanks(s)) s->at++, s->line += *s->at != 0;
}

static int shown(const char *text) {
    size_t length = strcspn(text, "\n");
    return length < 40 ? (int)length : 40;
}

/* Read up to the next delimiter, in lower case and without quotes. What is too long is cut, and then matches nothing. */
static void read_word(scanner *s, char *word, size_t size) {
    size_t length = 0;
    for (; *s->at && !strchr(" \n#=,[]", *s->at); s->at++)
        if (*s->at != '"' && *s->at != '\'' && length + 1 < size) word[length++] = rl_lower(*s->at);
    word[length] = 0;
}

static int read_number(scanner *s, const rl_key *key, int in_list, double *value) {
    char word[WORD_SIZE];
    const char *start = s->at;
    read_word(s, word, sizeof word);
    if (!in_list && *s->at == ',' && rl_is_digit(s->at[1]))
        return rl_fail(s->error, s->line, "%s: '%.*s' has a decimal comma or a thousands separator; write 1234.5",
                       key->name, (int)strcspn(start, " \n#"), start);
    if (!rl_to_number(word, value))
        return rl_fail(s->error, s->line, "%s needs a finite number, not '%.*s'", key->name, shown(start), start);
    if (key == rl_keys && *value > RL_FORMAT)
        return rl_fail(s->error, s->line, "format %s needs a newer rotorloop; this one reads up to %d", word, RL_FORMAT);
    if (*value < key->low || *value > key->high)
        return rl_fail(s->error, s->line, "%s = %s is out of range: it must be from %g to %g", key->name, word,
                       key->low, key->high);
    if ((key->whole || key->kind == RL_INTEGER) && *value != floor(*value))
        return rl_fail(s->error, s->line, "%s = %s must be a whole number", key->name, word);
    return 1;
}

static int read_list(scanner *s, const rl_key *key, rl_list *list) {
    int first_line = s->line, spaced = 0;
    const char *tight = NULL;
    if (*s->at != '[') {
        if (!read_number(s, key, 0, list->values)) return 0;
        list->count = 1;
    } else {
        for (s->at++, skip_lines(s); *s->at != ']'; skip_lines(s)) {
            if (!*s->at)
                return rl_fail(s->error, s->line, "the file is cut off inside %s, which opens on line %d", key->name,
                               first_line);
            if (list->count == key->capacity)
                return rl_fail(s->error, s->line, "%s takes at most %d values", key->name, key->capacity);
            const char *start = s->at;
            if (!read_number(s, key, 1, list->values + list->count++)) return 0;
            if (*s->at == ',' && rl_is_digit(s->at[1]) && !memchr(start, '.', (size_t)(s->at - start))) tight = start;
            spaced |= *s->at == ',' && s->at[1] == ' ';
            if (tight && spaced && !key->whole)
                return rl_fail(s->error, s->line, "%s: '%.*s' seems to have a decimal comma; write 1.5, and put a space "
                               "after each comma between values", key->name, (int)strcspn(tight, " \n]"), tight);
            skip_lines(s);
            if (*s->at == ',') s->at++;
            else if (*s->at && *s->at != ']')
                return rl_fail(s->error, s->line, "%s needs ',' or ']' before '%.*s'", key->name, shown(s->at), s->at);
        }
        s->at++;
    }
    if (list->count < key->least)
        return rl_fail(s->error, first_line, "%s needs at least %d values", key->name, key->least);
    for (int i = 1; key->increasing && i < list->count; i++)
        if (!(list->values[i] > list->values[i - 1] + 1e-9))
            return rl_fail(s->error, first_line, "%s must increase, but its value %d is %g, after %g", key->name, i + 1,
                           list->values[i], list->values[i - 1]);
    return 1;
}

static int read_choice(scanner *s, const rl_key *key, int64_t *index) {
    char word[WORD_SIZE];
    const char *start = s->at;
    read_word(s, word, sizeof word);
    *index = 0;
    for (const char *choice = key->choices; *choice; ++*index) {
        size_t length = strcspn(choice, ",");
        if (length == strlen(word) && !strncmp(choice, word, length)) return 1;
        choice += length + (choice[length] ? 2 : 0);
    }
    return rl_fail(s->error, s->line, "%s must be one of %s, not '%.*s'", key->name, key->choices, shown(start), start);
}

/* Put a word into the spelling of the key's choice that it is, in any letter case. */
static int respell(const scanner *s, const rl_key *key, char *word) {
    size_t length = strlen(word), nearest_length = 0;
    const char *nearest = "";
    int least = 1 << 30;
    for (const char *choice = key->choices; *choice; choice += strspn(choice, ", ")) {
        size_t own = strcspn(choice, ",");
        int far = rl_distance(word, choice, own);
        if (!far && own == length) return memcpy(word, choice, length), 1;
        if (far < least) least = far, nearest = choice, nearest_length = own;
        choice += own;
    }
    return rl_fail(s->error, s->line, "%s: there is no '%.60s'; did you mean %.*s?", key->name, word,
                   (int)nearest_length, nearest);
}

/* Letter case does not count in an address, unless it names a file. Returns 1. */
static int fold_address(char *address) {
    static const char LOCAL[] = "ipc://";
    for (size_t i = 0; address[i] && (i < strlen(LOCAL) || strncmp(address, LOCAL, strlen(LOCAL))); i++)
        address[i] = rl_lower(address[i]);
    return 1;
}

/* Append a word to `text`, after a space if it is not the first. */
static int read_text_word(scanner *s, const rl_key *key, const char *delimiters, char *text) {
    size_t used = strlen(text), length = strcspn(s->at, delimiters);
    if (!length) return rl_fail(s->error, s->line, "%s needs a word before '%.*s'", key->name, shown(s->at), s->at);
    if (used + 1 + length >= (size_t)key->capacity)
        return rl_fail(s->error, s->line, "%s takes at most %d characters", key->name, key->capacity - 2);
    if (used && !*key->choices) return rl_fail(s->error, s->line, "%s takes one word, without spaces", key->name);
    if (memchr(s->at, '?', length))
        return rl_fail(s->error, s->line, "%s has a character that it cannot hold, at the ? of '%.*s'", key->name,
                       length < 60 ? (int)length : 60, s->at);
    if (used) text[used++] = ' ';
    memcpy(text + used, s->at, length);
    text[used + length] = 0, s->at += length;
    return *key->choices ? respell(s, key, text + used) : fold_address(text);
}

/* A bare word, or words in quotes. */
static int read_words(scanner *s, const rl_key *key, char *text) {
    if (*s->at != '"' && *s->at != '\'') return read_text_word(s, key, " \n#,[]\"'", text);
    const char quote = *s->at++;
    for (s->at += strspn(s->at, " ,"); *s->at != quote; s->at += strspn(s->at, " ,")) {
        if (!*s->at || *s->at == '\n') return rl_fail(s->error, s->line, "%s lacks its closing quote", key->name);
        if (!read_text_word(s, key, " \n,\"'", text)) return 0;
    }
    return s->at++, 1;
}

/* Those, or a list of them. */
static int read_text(scanner *s, const rl_key *key, char *text) {
    int first_line = s->line;
    if (*s->at != '[') {
        if (!read_words(s, key, text)) return 0;
    } else {
        for (s->at++, skip_lines(s); *s->at != ']'; skip_lines(s)) {
            if (!*s->at)
                return rl_fail(s->error, s->line, "the file is cut off inside %s, which opens on line %d", key->name,
                               first_line);
            if (!read_words(s, key, text)) return 0;
            skip_lines(s);
            s->at += *s->at == ',';
        }
        s->at++;
    }
    return *text || rl_fail(s->error, first_line, "%s is empty", key->name);
}

static int read_value(scanner *s, const rl_key *key, void *document) {
    void *member = (char *)document + key->offset;
    if (key->kind == RL_LIST) return read_list(s, key, member);
    if (key->kind == RL_TEXT) return read_text(s, key, member);
    if (key->kind == RL_NUMBER) return read_number(s, key, 0, member);
    if (key->kind != RL_INTEGER) return read_choice(s, key, member);
    double value = 0;
    if (!read_number(s, key, 0, &value)) return 0;
    *(int64_t *)member = (int64_t)value;
    return 1;
}

/* Note `line` for every key of the section that is the first `length` characters of `name`. Returns how many. */
static int open_section(const char *name, size_t length, int line, int *headers) {
    int count = 0;
    for (int k = 0; k < RL_KEY_COUNT; k++) {
        if (strncmp(rl_keys[k].name, name, length) || rl_keys[k].name[length] != '.') continue;
        if (!headers[k]) headers[k] = line;
        count++;
    }
    return count;
}

static int read_header(scanner *s, char *section, int *headers) {
    const char *start = s->at++;
    skip_blanks(s);
    read_word(s, section, WORD_SIZE);
    skip_blanks(s);
    if (*s->at != ']')
        return rl_fail(s->error, s->line, "%s'%.*s' lacks its ']'", *s->at ? "" : "the file is cut off: ",
                       shown(start), start);
    s->at++;
    if (open_section(section, strlen(section), s->line, headers)) return 1;
    const char *nearest = rl_keys[rl_nearest_key(section, 1)].name;
    return rl_fail(s->error, s->line, "unknown section [%s]; did you mean [%.*s]? A law of your own needs --law %s.py, "
                   "also to build the library", section, (int)strcspn(nearest, "."), nearest, section);
}

static int read_assignment(scanner *s, const char *section, void *document, int *lines, int *headers) {
    char word[NAME_SIZE], name[WORD_SIZE + NAME_SIZE + 1];
    const char *start = s->at;
    read_word(s, word, sizeof word);
    skip_blanks(s);
    if (!*word || *s->at != '=')
        return rl_fail(s->error, s->line, "%sexpected key = value or [section], not '%.*s'",
                       *s->at || !*section ? "" : "the file is cut off: ", shown(start), start);
    s->at++;
    skip_blanks(s);
    if (strchr(word, '.')) section = "";
    snprintf(name, sizeof name, "%s%s%s", section, *section ? "." : "", word);
    int k = 0;
    while (k < RL_KEY_COUNT && strcmp(rl_keys[k].name, name)) k++;
    if (k == RL_KEY_COUNT)
        return rl_fail(s->error, s->line, "unknown key %s; did you mean %s?", name,
                       rl_keys[rl_nearest_key(name, 0)].name);
    if (lines[k]) return rl_fail(s->error, s->line, "%s is set twice; it also stands on line %d", name, lines[k]);
    lines[k] = s->line;
    if (!headers[k]) open_section(name, strcspn(name, "."), s->line, headers);
    if (!*s->at || *s->at == '\n') return rl_fail(s->error, s->line, "%s has no value", name);
    return read_value(s, rl_keys + k, document);
}

int rl_parse(const char *text, int whole_file, void *document, int *lines, rl_error *error) {
    scanner s = {text, 1, error};
    char section[WORD_SIZE] = "";
    int headers[RL_KEY_COUNT] = {0};
    memset(lines, 0, RL_KEY_COUNT * sizeof *lines);
    skip_lines(&s);
    if (whole_file && !*s.at) return rl_fail(error, s.line, "the file is empty or cut off: it holds no keys");
    if (whole_file && strstr(text, "! PC_GS_KP") && !strstr(text, "[end]"))
        return rl_fail(error, s.line, "this is ROSCO's input; convert it with rotorloop tune DECK.fst --from-rosco");
    for (; *s.at; skip_lines(&s)) {
        if (!(*s.at == '[' ? read_header(&s, section, headers) : read_assignment(&s, section, document, lines, headers)))
            return 0;
        skip_blanks(&s);
        if (*s.at && *s.at != '\n')
            return rl_fail(error, s.line, "unexpected '%.*s'; a comment starts with #", shown(s.at), s.at);
    }
    if (!whole_file) return 1;

    for (int k = 0; k < RL_KEY_COUNT; k++) {
        const rl_key *key = rl_keys + k;
        if (lines[k] || !key->fallback) continue;
        lines[k] = RL_DEFAULTED;
        scanner fallback = {key->fallback, 0, error};
        int missing_section = key->section_switch == k && !headers[k]; /* its switch stays zero, which is off */
        if (!missing_section && !read_value(&fallback, key, document)) return 0;
    }
    return rl_check_whole(document, lines, headers, s.line, error);
}
