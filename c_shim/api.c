/* The C API of rotorloop.h: named signals in place of a host's avrSWAP array. */
#include <math.h>

#include "api.h"
#include "black_box.h"
#include "checkpoint.h"
#include "files.h"
#include "listener.h"
#include "services.h"

static rotorloop *hand_over(rotorloop *self, const char *path, const rl_error *error, char *message, size_t room) {
    if (!self) rl_report(error, path, message, room);
    else if (message && room) *message = 0;
    return self;
}

static rotorloop *create(char *text, const char *path, double step, rl_error *error, char *message, size_t room) {
    rotorloop *self = rl_create(text, error);
    if (self && !rl_check_step(step, "the step", error)) rotorloop_destroy(self), self = NULL, path = "";
    if (self) self->state[RL_AT_DT / sizeof(double)] = (float)step;
    return hand_over(self, path, error, message, room);
}

rotorloop *rotorloop_create(const char *path, double step, char *message, size_t room) {
    rl_error error;
    return create(rl_read_text(path, RL_LARGEST_FILE, &error), path, step, &error, message, room);
}

rotorloop *rotorloop_create_from_text(const char *text, size_t size, double step, char *message, size_t room) {
    rl_error error;
    return create(rl_copy_text(text, size, RL_LARGEST_FILE, &error), "the parameters", step, &error, message, room);
}

rotorloop *rotorloop_load(const char *path, char *message, size_t room) {
    rl_error error;
    rotorloop *self = rl_restore(rl_read_text(path, RL_LARGEST_CHECKPOINT, &error), NULL, &error);
    return hand_over(self, path, &error, message, room);
}

rotorloop *rotorloop_load_from_text(const char *text, size_t size, char *message, size_t room) {
    rl_error error;
    rotorloop *self = rl_restore(rl_copy_text(text, size, RL_LARGEST_CHECKPOINT, &error), NULL, &error);
    return hand_over(self, "the checkpoint", &error, message, room);
}

int rotorloop_save(const rotorloop *self, const char *path, char *message, size_t room) {
    rl_error error;
    if (rl_write_checkpoint(self, path, &error)) return 1;
    rl_report(&error, path, message, room);
    return 0;
}

size_t rotorloop_save_to_text(const rotorloop *self, char *text, size_t size) {
    return rl_print_checkpoint(self, self->state, text, text ? size : 0);
}

int rotorloop_listen(rotorloop *self, const char *address, int port, char *message, size_t room) {
    rl_error error;
    if (!(port = rl_open_listener(self, address, port, &error))) rl_report(&error, "", message, room);
    return port;
}

int rotorloop_keep_black_box(rotorloop *self, const char *root, double before, double after, char *message,
                             size_t room) {
    rl_error error;
    if (rl_open_black_box(self, root, rl_number(self->state, RL_AT_DT), before, after, &error)) return 1;
    rl_report(&error, "", message, room);
    return 0;
}

static void measure(rotorloop *self, const rotorloop_measurements *m) {
    float *swap = self->swap;
    int64_t spare = rl_whole(self->document, RL_KEY_AT_FAULTS_SPARE_MOMENT_RECORD);
    RECORD(3) = (float)rl_number(self->state, RL_AT_DT);
    RECORD(2) = (float)((double)rl_whole(self->state, RL_AT_STEPS) * rl_number(self->state, RL_AT_DT));
    RECORD(10) = 0, RECORD(28) = 1, RECORD(66) = 0, RECORD(129) = RL_ALL_RECORDS;
    for (size_t i = 0; i < RL_MEASUREMENT_COUNT; i++) {
        double value;
        memcpy(&value, (const char *)m + i * sizeof value, sizeof value);
        if (rl_measured_records[i]) RECORD(rl_measured_records[i]) = (float)value;
    }
    if (fabs(m->azimuth) > 16 && fabs(m->azimuth) < 1e12) /* a float would lose what many turns leave of the angle */
        RECORD(60) = (float)fmod(m->azimuth, 6.283185307179586);
    for (int i = 0; spare && i < 3; i++) RECORD(spare + i) = (float)m->spare_moment[i];
    if (rl_whole(self->document, RL_KEY_AT_HYDROSTATIC_ENABLED))
        RECORD(rl_whole(self->document, RL_KEY_AT_HYDROSTATIC_PRESSURE_RECORD)) = (float)m->line_pressure;
}

void rotorloop_step(rotorloop *self, const rotorloop_measurements *measured, rotorloop_demands *demands) {
    float *swap = self->swap;
    measure(self, measured);
    rl_advance(self, swap);
    for (size_t i = 0; i < RL_DEMAND_COUNT; i++) {
        const rl_demand_place place = rl_demand_places[i];
        const double value = place.record ? RECORD(place.record) : (float)rl_number(self->state, place.offset);
        memcpy((char *)demands + i * sizeof value, &value, sizeof value);
    }
}

float *rotorloop_records(rotorloop *self) { return self->swap; }

void rotorloop_step_records(rotorloop *self) {
    if (!rl_whole(self->state, RL_AT_STEPS)) self->swap[2] = (float)rl_number(self->state, RL_AT_DT);
    if (self->swap[RL_ALL_RECORDS] != 0) rl_give_orders(self, self->swap + RL_ALL_RECORDS + 1);
    rl_advance(self, self->swap);
}

static const struct {
    const char *name, *unit;
    int whole;
    size_t offset;
#define CHANNEL(name, unit, label, whole, offset) {name, unit, whole, offset},
} channels[] = {RL_CHANNEL_TABLE(CHANNEL)};

static int is_channel(int index) { return index >= 0 && index < RL_CHANNEL_COUNT; }

int rotorloop_channel_count(void) { return RL_CHANNEL_COUNT; }
const char *rotorloop_channel_name(int index) { return is_channel(index) ? channels[index].name : NULL; }
const char *rotorloop_channel_unit(int index) { return is_channel(index) ? channels[index].unit : NULL; }

int rotorloop_channel_index(const char *name) {
    for (int index = 0; name && index < RL_CHANNEL_COUNT; index++)
        if (!strcmp(channels[index].name, name)) return index;
    return -1;
}

double rotorloop_channel(const rotorloop *self, int index) {
    if (!is_channel(index)) return NAN;
    size_t offset = channels[index].offset;
    return channels[index].whole ? (double)rl_whole(self->state, offset) : rl_number(self->state, offset);
}

void rotorloop_channels(const rotorloop *self, double *values) {
    for (int index = 0; index < RL_CHANNEL_COUNT; index++) values[index] = rotorloop_channel(self, index);
}

double rotorloop_parameter(const rotorloop *self, const char *name) {
    for (const rl_key *key = rl_keys; name && key < rl_keys + RL_KEY_COUNT; key++) {
        if (key->kind == RL_LIST || key->kind == RL_TEXT || strcmp(key->name, name)) continue;
        if (key->kind == RL_NUMBER) return rl_number(self->document, key->offset);
        return (double)rl_whole(self->document, key->offset);
    }
    return NAN;
}
