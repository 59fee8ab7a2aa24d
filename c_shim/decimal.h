/* Numbers as text and back, whatever the host's locale. */
#ifndef RL_DECIMAL_H
#define RL_DECIMAL_H

enum { RL_WORD_SIZE = 64, RL_SCIENTIFIC_WIDTH = 13, RL_FIXED_WIDTH = 15 };

/* Whether a word in lower case is a finite number. It may have a Fortran exponent, and `_` between digits. */
int rl_to_number(const char *word, double *value);

/* Write exactly RL_SCIENTIFIC_WIDTH characters, as "%13.6e" does for what a float can hold. */
void rl_put_scientific(char *out, double value);

/* Write exactly RL_FIXED_WIDTH characters, as "%15.6f" does for what fits. */
void rl_put_fixed(char *out, double value);

#endif
