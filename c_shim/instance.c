#include "instance.h"

#include <stdlib.h>
#include <string.h>

void rl_release(rl_instance *instance) {
    free(instance->parameter_text);
    memset(instance, 0, sizeof *instance);
}

int rl_configure(rl_instance *instance, char *text, rl_error *error) {
    int lines[RL_KEY_COUNT];
    rl_release(instance);
    instance->parameter_text = text;
    if (!rl_parse(text, 1, instance->document, lines, error)) return 0;
    rl_to_si(instance->document);
    return 1;
}
