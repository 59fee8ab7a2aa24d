/* The Bladed-style entry point: the host's statuses, strings and logging records. */
#include <stdio.h>
#include <string.h>

#include "instance.h"

#define RECORD(number) swap[(number) - 1]

enum { FIRST_CALL = 0, LAST_CALL = -1, WRITE_CHECKPOINT = -8, RESTART = -9 };
enum { PATH_SIZE = 4097, LAST_FIXED_RECORD = 84 };

static struct {
    rl_instance instance;
    enum { IDLE, RUNNING, FAILED } phase;
    char path[PATH_SIZE];
    rl_error error;
    int first_log_record, log_count;
} host;

/* Integers travel as floats. Anything that is no sensible integer gives `otherwise`. */
static int whole(float value, int otherwise) {
    return value > -1e8f && value < 1e8f ? (int)(value + (value < 0 ? -0.5f : 0.5f)) : otherwise;
}

static size_t message_room(const float *swap, const char *message) {
    int room = whole(RECORD(49), 0);
    return message && room > 0 ? (size_t)room : 0;
}

static void take_path(const float *swap, const char *name) {
    int stated = whole(RECORD(50), 0), length = 0;
    if (stated <= 0 || stated >= PATH_SIZE) stated = PATH_SIZE - 1;
    while (name && length < stated && name[length]) host.path[length] = name[length], length++;
    while (length > 0 && host.path[length - 1] == ' ') length--; /* Fortran pads with spaces */
    host.path[length] = 0;
}

/* Where the message does not fit, the front of the path gives way, so that the name, line and cause survive. */
static void report_error(char *message, size_t room) {
    char line[32] = "";
    const char *path = host.path, *slash;
    if (host.error.line > 0) snprintf(line, sizeof line, ", line %d", host.error.line);
    size_t rest = sizeof "rotorloop: : " + strlen(line) + strlen(host.error.cause);
    while (rest + strlen(path) > room && (slash = strpbrk(path, "/\\"))) path = slash + 1;
    if (room) snprintf(message, room, "rotorloop: %s%s%s%s", path, line, *path ? ": " : "", host.error.cause);
}

/* One notice a call, so that each gets the whole message. */
static int report_notice(char *message, size_t room) {
    static const char *const texts[64] = {RL_NOTICE_TABLE};
    uint64_t raised;
    memcpy(&raised, (char *)host.instance.state + RL_NOTICES_OFFSET, sizeof raised);
    host.instance.reported &= raised;
    uint64_t fresh = raised & ~host.instance.reported;
    if (!fresh) return 0;
    int bit = 0;
    while (!(fresh >> bit & 1)) bit++;
    host.instance.reported |= (uint64_t)1 << bit;
    if (room && texts[bit]) snprintf(message, room, "rotorloop: %s", texts[bit]);
    return 1;
}

/* Many hosts log no channels, and the gain must outlive the run. */
static int report_learnt_gain(char *message, size_t room) {
    int64_t searching;
    double gain;
    memcpy(&searching, (char *)host.instance.document + RL_ESC_ENABLED_OFFSET, sizeof searching);
    memcpy(&gain, (char *)host.instance.state + RL_LEARNT_GAIN_OFFSET, sizeof gain);
    if (searching && room) snprintf(message, room, "rotorloop: to keep what was learnt, set torque.gain = %.6g", gain);
    return searching != 0;
}

/* Offer as many channels as records 62, 64 and 129 leave room for. `names` is NULL where the host has them already. */
static void offer_channels(const float *swap, char *names) {
#define LABEL(label, type, offset) label,
    static const char *const labels[] = {RL_CHANNEL_TABLE(LABEL)};
    int count = whole(RECORD(62), 0), first = whole(RECORD(63), 0), room = whole(RECORD(64), 0), used = 0;
    if (count > RL_CHANNEL_COUNT) count = RL_CHANNEL_COUNT;
    if (first <= LAST_FIXED_RECORD) count = 0;
    if (count > 0 && first + count > 129) { /* only now is the array known to hold record 129 */
        int size = whole(RECORD(129), 0);
        if (size > 0 && count > size - first + 1) count = size - first + 1;
        if (first <= 129) count = 129 - first;
    }
    host.first_log_record = first;
    for (host.log_count = 0; host.log_count < count; host.log_count++) {
        const char *label = labels[host.log_count];
        if (used + (int)strlen(label) >= room) break;
        if (names) strcpy(names + used, label);
        used += (int)strlen(label);
    }
}

static void write_channels(float *swap) {
    RECORD(65) = (float)host.log_count;
    if (!host.log_count) return;
    const char *state = (const char *)host.instance.state;
#define VALUE(label, type, offset) (float)*(const type *)(state + offset),
    const float values[] = {RL_CHANNEL_TABLE(VALUE)};
    memcpy(&RECORD(host.first_log_record), values, (size_t)host.log_count * sizeof *values);
}

static int host_is_usable(const float *swap) {
    if (!(RECORD(3) >= (float)RL_SHORTEST_STEP && RECORD(3) <= (float)RL_LONGEST_STEP))
        return rl_fail(&host.error, 0, "the host's step (record 3) is %g s, but must be from %g to %g s",
                       (double)RECORD(3), RL_SHORTEST_STEP, RL_LONGEST_STEP);
    return 1;
}

static int rotor_matches(const float *swap) {
    int blades = whole(RECORD(61), 0);
    int64_t tuned;
    memcpy(&tuned, (char *)host.instance.document + RL_BLADES_OFFSET, sizeof tuned);
    if (blades == 0 || blades == tuned) return 1;
    return rl_fail(&host.error, 0, "the host's rotor has %d blades (record 61), but turbine.blades is %d", blades,
                   (int)tuned);
}

static int start(float *swap, char *names) {
    if (!*host.path) return rl_fail(&host.error, 0, "the host names no parameter file; in OpenFAST, set DLL_InFile");
    char *text = rl_read_text(host.path, RL_LARGEST_FILE, &host.error);
    if (!text || !rl_configure(&host.instance, text, &host.error) || !host_is_usable(swap) || !rotor_matches(swap))
        return 0;
    rl_kernel_start(host.instance.document, host.instance.state, swap);
    host.log_count = 0;
    if (names) offer_channels(swap, names);
    return 1;
}

static int restart(float *swap) {
    if (!host_is_usable(swap) || !rl_read_checkpoint(&host.instance, host.path, swap, &host.error)) return 0;
    offer_channels(swap, NULL);
    return 1;
}

#ifdef __GNUC__
__attribute__((destructor)) static void unload(void) { rl_release(&host.instance); }
#endif

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message);

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message) {
    if (!swap || !fail) return;
    int status = whole(RECORD(1), 1);
    size_t room = message_room(swap, message);
    *fail = 0;
    if (room) *message = 0;

    if (status == LAST_CALL) {
        if (host.phase == RUNNING) *fail = report_learnt_gain(message, room);
        rl_release(&host.instance);
        host.phase = IDLE;
        return;
    }
    if (status == FIRST_CALL || status == RESTART || host.phase == IDLE) {
        take_path(swap, in_file);
        if (status == WRITE_CHECKPOINT) rl_fail(&host.error, 0, "cannot be written before the first call");
        int started = status == RESTART ? restart(swap) : status != WRITE_CHECKPOINT && start(swap, out_name);
        host.phase = started ? RUNNING : FAILED;
    }
    if (host.phase == FAILED) {
        *fail = -1;
        report_error(message, room);
    } else if (status == WRITE_CHECKPOINT) {
        take_path(swap, in_file);
        if (!rl_write_checkpoint(&host.instance, host.path, &host.error)) *fail = -1, report_error(message, room);
    } else if (status != RESTART) {
        rl_kernel_step(host.instance.document, host.instance.state, swap);
        write_channels(swap);
        *fail = report_notice(message, room);
    }
}
