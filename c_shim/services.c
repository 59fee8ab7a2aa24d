#include "services.h"

#include <stdio.h>

#include "black_box.h"
#include "listener.h"

void rotorloop_destroy(rotorloop *self) {
    if (!self) return;
    rl_close_listener(self);
    rl_close_black_box(self);
    rl_free(self);
}

int rl_open_services(rotorloop *self, const char *root, const char *file, double step, rl_error *error) {
    const double *keys = self->document;
    const char *address = rl_whole(keys, RL_KEY_AT_FARM_ALL_INTERFACES) ? "0.0.0.0" : NULL;
    int port = (int)rl_whole(keys, RL_KEY_AT_FARM_PORT);
    if (port && !rl_open_listener(self, address, port, error)) return 0;
    if (!rl_whole(keys, RL_KEY_AT_BLACK_BOX_ENABLED)) return 1;
    char stem[RL_PATH_SIZE], *ending;
    snprintf(stem, sizeof stem, "%s", file);
    if ((ending = strrchr(stem, '.')) && !strpbrk(ending, "/\\")) *ending = 0;
    double before = rl_number(keys, RL_KEY_AT_BLACK_BOX_BEFORE), after = rl_number(keys, RL_KEY_AT_BLACK_BOX_AFTER);
    return rl_open_black_box(self, root && *root ? root : stem, step, before, after, error);
}

void rl_advance(rotorloop *self, float *swap) {
    if (self->black_box) rl_black_box_before(self->black_box, swap);
    rl_step(self, swap);
    if (self->black_box) rl_black_box_after(self->black_box, swap);
}

int rl_rewind(rotorloop *self, rl_error *error) {
    if (!rl_go_back(self, error)) return 0;
    if (self->black_box) rl_black_box_break(self->black_box);
    return 1;
}
