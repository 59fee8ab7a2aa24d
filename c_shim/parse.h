/* Reading a parameter file. */
#ifndef RL_PARSE_H
#define RL_PARSE_H

#include "keys.h"

/* Read the keys that `text` holds into the zeroed `document`, in the file's units. Returns 0 on an error.
 * `lines` has RL_KEY_COUNT entries. With `whole_file`, defaults are filled in and the file is checked as a whole. */
int rl_parse(const char *text, int whole_file, void *document, int *lines, rl_error *error);

#endif
