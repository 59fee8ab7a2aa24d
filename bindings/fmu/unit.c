#include "unit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "files.h"

enum { MESSAGE_SIZE = 1024 };
static const double MOST_STEPS = 1e9;

int unit_refuse(const unit *self, const char *text) {
    if (self) self->log(self, FMI_ERROR, text);
    return FMI_ERROR;
}

static rotorloop *make_controller(const unit *self) {
    char message[MESSAGE_SIZE];
    const char *text = self->parameters;
    rotorloop *made = rotorloop_create_from_text(text, strlen(text), self->values.step, message, sizeof message);
    if (!made) unit_refuse(self, message);
    return made;
}

static int read_parameters(unit *self, const char *folder) {
    char path[RL_PATH_SIZE], message[MESSAGE_SIZE];
    rl_error error;
    snprintf(path, sizeof path, "%s/parameters.toml", folder);
    if ((self->parameters = rl_read_text(path, RL_LARGEST_FILE, &error))) return 1;
    rl_report(&error, path, message, sizeof message);
    return !unit_refuse(self, message);
}

unit *unit_create(const char *name, const char *token, const char *folder, int wants_co_simulation, unit_logger *log,
                  void (*callback)(void), void *environment) {
    unit *self = calloc(1, sizeof *self);
    if (!self) return NULL;
    *self = (unit){.values.step = UNIT_STEP, .log = log, .callback = callback, .environment = environment};
    if ((self->name = calloc(1, name ? strlen(name) + 1 : 1)) && name) strcpy(self->name, name);
    if (!self->name) return unit_destroy(self), NULL;
    if (!wants_co_simulation) unit_refuse(self, "this FMU is for co-simulation only");
    else if (!token || strcmp(token, UNIT_TOKEN)) unit_refuse(self, "the model description is that of another binary");
    else if (!folder) unit_refuse(self, "the importer names no folder of resources");
    else if (read_parameters(self, folder) && (self->preview = make_controller(self))) return self;
    return unit_destroy(self), NULL;
}

void unit_destroy(unit *self) {
    if (!self) return;
    rotorloop_destroy(self->controller), rotorloop_destroy(self->preview);
    free(self->parameters), free(self->name), free(self);
}

int unit_reset(unit *self) {
    rotorloop_destroy(self->controller);
    self->controller = NULL, self->values = (struct unit_values){.step = UNIT_STEP};
    return FMI_OK;
}

int unit_begin(unit *self, double time) {
    self->values.start = self->values.time = time;
    return FMI_OK;
}

static void step(struct unit_values *v, rotorloop *controller) {
    rl_obey(controller, &v->setpoints);
    rotorloop_step(controller, &v->measured, &v->demands);
    v->mode = (double)rl_mode(controller), v->faulted = rl_faults(controller) != 0;
}

/* An importer reads the outputs before the first step, and a pitch demand of zero would be a bump. */
static void preview(unit *self) {
    memset(self->preview->state, 0, sizeof self->preview->state);
    self->preview->state[RL_AT_DT / sizeof(double)] = (float)self->values.step;
    step(&self->values, self->preview);
}

/* A value reference counts the numbers of `values`, and goes on into the log channels. */
_Static_assert(offsetof(struct unit_values, demands) == UNIT_FIRST_OUTPUT * sizeof(double), "as described");
_Static_assert(offsetof(struct unit_values, step) == UNIT_FIRST_SETTING * sizeof(double), "as described");
_Static_assert(sizeof(struct unit_values) == UNIT_FIRST_CHANNEL * sizeof(double), "as described");

int unit_get(unit *self, const uint32_t *references, size_t count, double *values) {
    const rotorloop *shown = self->controller ? self->controller : self->preview;
    if (!self->controller) preview(self);
    for (size_t i = 0; i < count; i++) {
        uint32_t at = references[i];
        if (at >= UNIT_FIRST_CHANNEL + RL_CHANNEL_COUNT) return unit_refuse(self, "no variable has this reference");
        if (at < UNIT_FIRST_CHANNEL) memcpy(values + i, (char *)&self->values + at * sizeof *values, sizeof *values);
        else values[i] = rotorloop_channel(shown, (int)at - UNIT_FIRST_CHANNEL);
    }
    return FMI_OK;
}

int unit_set(unit *self, const uint32_t *references, size_t count, const double *values) {
    rl_error error;
    for (size_t i = 0; i < count; i++) {
        int is_step = references[i] == UNIT_FIRST_SETTING && !self->controller;
        if (references[i] >= UNIT_FIRST_OUTPUT && !is_step) return unit_refuse(self, "this variable cannot be set now");
        if (is_step && !rl_check_step(values[i], "the step", &error)) return unit_refuse(self, error.cause);
        memcpy((char *)&self->values + references[i] * sizeof *values, values + i, sizeof *values);
    }
    return FMI_OK;
}

/* The controller keeps its own step: it makes every one that falls due from `time` on, before the interval ends. */
int unit_advance(unit *self, double time, double interval) {
    struct unit_values *v = &self->values;
    if (!(interval >= 0 && interval < MOST_STEPS * v->step && fabs(time - v->time) < 0.5 * v->step))
        return unit_refuse(self, "a step must begin where the last one ended, and go forwards");
    if (!self->controller) {
        preview(self);
        if (!(self->controller = make_controller(self))) return FMI_ERROR;
    }
    v->time = time + interval;
    int status = FMI_OK;
    const double due = (v->time - v->start) / v->step - 1e-4;
    while ((double)rl_whole(self->controller->state, RL_AT_STEPS) < due) {
        step(v, self->controller);
        for (const char *text; (text = rotorloop_next_notice(self->controller));)
            self->log(self, status = FMI_WARNING, text);
    }
    return status;
}

int unit_save(const unit *self, unit_state **state) {
    size_t length = self->controller ? rotorloop_save_to_text(self->controller, NULL, 0) : 0;
    unit_state *made = realloc(*state, sizeof *made + length);
    if (!made) return unit_refuse(self, "the state does not fit in memory");
    made->size = sizeof *made + length, made->values = self->values, *state = made;
    if (length) rotorloop_save_to_text(self->controller, made->checkpoint, length);
    return FMI_OK;
}

int unit_restore(unit *self, const unit_state *state) {
    char message[MESSAGE_SIZE];
    rl_error error;
    if (!state) return unit_refuse(self, "no state is given");
    if (!rl_check_step(state->values.step, "the state's step", &error)) return unit_refuse(self, error.cause);
    size_t length = (size_t)state->size - sizeof *state;
    rotorloop *loaded = length ? rotorloop_load_from_text(state->checkpoint, length, message, sizeof message) : NULL;
    if (length && !loaded) return unit_refuse(self, message);
    rotorloop_destroy(self->controller);
    self->controller = loaded, self->values = state->values;
    return FMI_OK;
}

int unit_forget(unit_state **state) {
    if (state) free(*state), *state = NULL;
    return FMI_OK;
}

int unit_size(const unit_state *state, size_t *size) {
    return state ? (*size = (size_t)state->size, FMI_OK) : FMI_ERROR;
}

int unit_serialise(const unit *self, const unit_state *state, char *bytes, size_t size) {
    if (!state || size < state->size) return unit_refuse(self, "the state does not fit in the buffer");
    memcpy(bytes, state, (size_t)state->size);
    return FMI_OK;
}

int unit_deserialise(const unit *self, const char *bytes, size_t size, unit_state **state) {
    uint64_t stated = 0;
    if (size >= sizeof **state) memcpy(&stated, bytes, sizeof stated);
    if (stated < sizeof **state || stated > size) return unit_refuse(self, "the state is cut off");
    if (!(*state = malloc(size))) return unit_refuse(self, "the state does not fit in memory");
    memcpy(*state, bytes, size);
    return FMI_OK;
}
