/* The Bladed-style entry point: the host's statuses, strings and logging records. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "checkpoint.h"
#include "discon.h"
#include "files.h"
#include "log.h"
#include "services.h"
#include "turbines.h"

#define SELDOM __attribute__((cold, noinline)) /* out of the way of a step */

enum { FIRST_CALL = 0, LAST_CALL = -1, WRITE_CHECKPOINT = -8, RESTART = -9, GO_BACK = -10, STORE = -11 };

/* Integers travel as floats. Anything that is no sensible integer gives `otherwise`. */
static int whole(float value, int otherwise) {
    return fabsf(value) < 1e8f ? (int)(value + copysignf(0.5f, value)) : otherwise;
}

static size_t message_room(const float *swap, const char *message) {
    int room = whole(RECORD(49), 0);
    return message && room > 0 ? (size_t)room : 0;
}

static void take_name(char *path, const char *name, float stated_length) {
    int stated = whole(stated_length, 0), length = 0;
    if (stated <= 0 || stated >= RL_PATH_SIZE) stated = RL_PATH_SIZE - 1;
    while (name && length < stated && name[length]) path[length] = name[length], length++;
    while (length > 0 && path[length - 1] == ' ') length--; /* Fortran pads with spaces */
    path[length] = 0;
}

/* Add a line to the message. Returns 1, for aviFAIL. */
static int add_line(const rl_error *said, char *message, size_t room) {
    size_t used = room ? strlen(message) : 0;
    if (used && used + 2 < room) message[used++] = '\n';
    if (room) rl_report(said, "", message + used, room - used);
    return 1;
}

/* Returns aviFAIL. Many hosts log no channels, and a learnt gain must outlive the run. */
SELDOM static int finish(rl_turbine *host, const float *swap, char *message, size_t room) {
    rotorloop *self = host->controller;
    rl_error said;
    int warned = 0;
    if (!self) return 0;
    if (!rl_close_log(self, &said)) warned = add_line(&said, message, room);
    if (!rl_end_lockstep(&host->link, self, swap, &said)) warned = add_line(&said, message, room);
    if (!rl_whole(self->document, RL_KEY_AT_ESC_ENABLED)) return warned;
    rl_fail(&said, 0, "to keep what was learnt, set torque.gain = %.6g", rl_number(self->state, RL_AT_ESC_LEARNT_GAIN));
    return add_line(&said, message, room);
}

SELDOM static void drop_controller(rl_turbine *host) {
    rl_end_lockstep(&host->link, host->controller, NULL, NULL);
    rotorloop_destroy(host->controller);
    host->controller = NULL;
}

/* Offer as many channels as records 62, 64 and 129 leave room for. `names` is NULL where the host has them already. */
static void offer_channels(rl_turbine *host, const float *swap, char *names) {
#define LABEL(name, unit, label, whole, offset) label,
    static const char *const labels[] = {RL_CHANNEL_TABLE(LABEL)};
    int count = whole(RECORD(62), 0), first = whole(RECORD(63), 0), room = whole(RECORD(64), 0), used = 0;
    if (count > RL_CHANNEL_COUNT) count = RL_CHANNEL_COUNT;
    if (first <= RL_LAST_FIXED_RECORD) count = 0;
    if (count > 0 && first + count > 129) { /* only now is the array known to hold record 129 */
        int size = whole(RECORD(129), 0);
        if (size > 0 && count > size - first + 1) count = size - first + 1;
        if (first <= 129) count = 129 - first;
    }
    host->first_log_record = first;
    for (host->log_count = 0; host->log_count < count; host->log_count++) {
        const char *label = labels[host->log_count];
        if (used + (int)strlen(label) >= room) break;
        if (names) strcpy(names + used, label);
        used += (int)strlen(label);
    }
}

static inline double channel(const double *state, int i) {
#define PLACE(name, unit, label, whole, offset) {whole, offset},
    static const struct {
        size_t whole, offset;
    } places[] = {RL_CHANNEL_TABLE(PLACE)};
    if (i >= RL_CHANNEL_COUNT) return 0;
    return places[i].whole ? (double)rl_whole(state, places[i].offset) : rl_number(state, places[i].offset);
}

/* Four at a time. Once the loop is unrolled, the compiler knows each channel's place. */
static void convert_channels(const double *restrict state, float *restrict out) {
    typedef double doubles __attribute__((vector_size(4 * sizeof(double))));
    typedef float floats __attribute__((vector_size(4 * sizeof(float))));
#pragma GCC unroll 128
    for (int i = 0; i < RL_CHANNEL_COUNT; i += 4) {
        doubles wide = {channel(state, i), channel(state, i + 1), channel(state, i + 2), channel(state, i + 3)};
#if defined __clang__ || __GNUC__ >= 9
        floats narrow = __builtin_convertvector(wide, floats);
#else
        floats narrow = {(float)wide[0], (float)wide[1], (float)wide[2], (float)wide[3]};
#endif
        memcpy(out + i, &narrow, (size_t)(RL_CHANNEL_COUNT - i < 4 ? RL_CHANNEL_COUNT - i : 4) * sizeof *out);
    }
}

static void write_channels(const rl_turbine *host, float *swap) {
    RECORD(65) = (float)host->log_count;
    if (!host->log_count) return;
    float all[RL_CHANNEL_COUNT], *first = &RECORD(host->first_log_record);
    convert_channels(host->controller->state, host->log_count == RL_CHANNEL_COUNT ? first : all);
    if (host->log_count < RL_CHANNEL_COUNT) memcpy(first, all, (size_t)host->log_count * sizeof *all);
}

static int host_is_usable(const rotorloop *self, const float *swap, rl_error *error) {
    int blades = whole(RECORD(61), 0), tuned = (int)rl_whole(self->document, RL_KEY_AT_TURBINE_BLADES);
    if (!rl_check_step(RECORD(3), "the host's step (record 3)", error)) return 0;
    if (blades == 0 || blades == tuned) return 1;
    return rl_fail(error, 0, "the host's rotor has %d blades (record 61), but turbine.blades is %d", blades, tuned);
}

static int open_services(rl_turbine *host, const float *swap, const char *out_name) {
    rotorloop *self = host->controller;
    char root[RL_PATH_SIZE] = "";
    if (rl_writes_files(self) && whole(RECORD(51), 0) > 0) take_name(root, out_name, RECORD(51));
    if (strchr(root, ';')) *root = 0; /* an earlier run's channels, in a buffer that the host did not renew */
    return rl_open_lockstep(&host->link, self, RECORD(3), &host->error) &&
           rl_open_services(self, root, host->path, RECORD(3), &host->error);
}

static rotorloop *open_file(rl_turbine *host, int status, float *swap) {
    rl_error *error = &host->error;
    if (status == WRITE_CHECKPOINT) return rl_fail(error, 0, "cannot be written before the first call"), NULL;
    if (status == RESTART) return rl_restore(rl_read_text(host->path, RL_LARGEST_CHECKPOINT, error), swap, error);
    if (*host->path) return rl_create(rl_read_text(host->path, RL_LARGEST_FILE, error), error);
    return rl_fail(error, 0, "the host names no parameter file; in OpenFAST, set DLL_InFile"), NULL;
}

SELDOM static void start(rl_turbine *host, int status, float *swap, const char *in_file, char *out_name) {
    drop_controller(host);
    take_name(host->path, in_file, RECORD(50));
    host->log_count = 0;
    if (!(host->controller = open_file(host, status, swap))) return;
    if (!host_is_usable(host->controller, swap, &host->error) || !open_services(host, swap, out_name))
        drop_controller(host);
    else if (out_name || status == RESTART)
        offer_channels(host, swap, status == RESTART ? NULL : out_name);
}

/* A run that has lost its farm controller is not the run that was asked for, so it ends. The demands stay. */
SELDOM static void exchange(rl_turbine *host, const float *swap) {
    if (!rl_keep_lockstep(&host->link, host->controller, swap, &host->error)) drop_controller(host);
}

/* Without snprintf, whose first call takes as long as many steps. */
static void say(const char *notice, char *message, size_t room) {
    size_t length = 0;
    for (const char *at = "rotorloop: "; *at && length + 1 < room; at++) message[length++] = *at;
    for (const char *at = notice; *at && length + 1 < room; at++) message[length++] = *at;
    message[length] = 0;
}

/* Returns aviFAIL. A call gives one notice at most, so that each gets the whole message. */
static int serve(rl_turbine *host, int status, float *swap, const char *in_file, char *message, size_t room) {
    if (status >= 0 && rl_is_in_lockstep(&host->link)) exchange(host, swap);
    if (!host->controller) return rl_report(&host->error, host->path, message, room), -1;
    if (status == RESTART) return 0;
    if (status == WRITE_CHECKPOINT) {
        take_name(host->path, in_file, RECORD(50));
        return rotorloop_save(host->controller, host->path, message, room) ? 0 : -1;
    }
    if (status == STORE) rl_mark(host->controller);
    if (status == GO_BACK && !rl_rewind(host->controller, &host->error))
        return rl_report(&host->error, "", message, room), -1;
    if (status < 0) return 0;
    rl_advance(host->controller, swap);
    write_channels(host, swap);
    const char *notice = rotorloop_next_notice(host->controller);
    if (notice && room) say(notice, message, room);
    return notice != NULL;
}

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message) {
    if (!swap || !fail) return;
    int status = whole(RECORD(1), 1), starts = status == FIRST_CALL || status == RESTART, guessed = 0;
    size_t room = message_room(swap, message);
    if (room) *message = 0;

    rl_error error;
    rl_place *place = rl_enter(swap, starts, &guessed, &error);
    if (place && status == LAST_CALL) {
        *fail = place->turbine && finish(place->turbine, swap, message, room);
        rl_vacate(place);
        return;
    }
    if (place && !place->turbine) {
        starts = 1;
        if (!(place->turbine = calloc(1, sizeof *place->turbine)))
            rl_vacate(place), place = NULL, rl_fail(&error, 0, "the turbine does not fit in memory");
    }
    if (!place) {
        *fail = -1;
        rl_report(&error, "", message, room);
        return;
    }
    if (starts) start(place->turbine, status, swap, in_file, out_name);
    *fail = serve(place->turbine, status, swap, in_file, message, room);
    if (guessed && !*fail) {
        *fail = 1;
        rl_fail(&error, 0, "avrSWAP has moved, and is taken for that of the turbine that started last");
        rl_report(&error, "", message, room);
    }
    rl_leave(place);
}
