#include "services.h"

#include <stdio.h>

#include "black_box.h"
#include "listener.h"
#include "log.h"

void rotorloop_destroy(rotorloop *self) {
    if (!self) return;
    rl_error unheard;
    rl_close_log(self, &unheard);
    rl_close_listener(self);
    rl_close_black_box(self);
    rl_free(self);
}

int rl_writes_files(const rotorloop *self) {
    return rl_whole(self->document, RL_KEY_AT_BLACK_BOX_ENABLED) || rl_whole(self->document, RL_KEY_AT_LOG_ENABLED);
}

int rl_open_services(rotorloop *self, const char *root, const char *file, double step, rl_error *error) {
    const double *keys = self->document;
    const char *address = rl_whole(keys, RL_KEY_AT_FARM_ALL_INTERFACES) ? "0.0.0.0" : NULL;
    int port = (int)rl_whole(keys, RL_KEY_AT_FARM_PORT);
    if (port && !rl_open_listener(self, address, port, error)) return 0;
    if (!rl_writes_files(self)) return 1;
    char stem[RL_PATH_SIZE], *ending;
    snprintf(stem, sizeof stem, "%s", file);
    if ((ending = strrchr(stem, '.')) && !strpbrk(ending, "/\\")) *ending = 0;
    double before = rl_number(keys, RL_KEY_AT_BLACK_BOX_BEFORE), after = rl_number(keys, RL_KEY_AT_BLACK_BOX_AFTER);
    if (!root || !*root) root = stem;
    if (rl_whole(keys, RL_KEY_AT_BLACK_BOX_ENABLED) && !rl_open_black_box(self, root, step, before, after, error))
        return 0;
    return !rl_whole(keys, RL_KEY_AT_LOG_ENABLED) || rl_open_log(self, root, step, error);
}

void rl_advance(rotorloop *self, float *swap) {
    if (self->black_box) rl_black_box_before(self->black_box, swap);
    rl_step(self, swap);
    if (self->black_box) rl_black_box_after(self->black_box, swap);
    if (self->log) rl_log_step(self->log, swap);
}

void rl_mark(rotorloop *self) {
    rl_store(self);
    if (self->log) rl_log_store(self->log);
}

int rl_rewind(rotorloop *self, rl_error *error) {
    if (!rl_go_back(self, error)) return 0;
    if (self->black_box) rl_black_box_break(self->black_box);
    if (self->log) rl_log_go_back(self->log);
    return 1;
}
