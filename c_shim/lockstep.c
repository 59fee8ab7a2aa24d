/* A request is 17 numbers with commas, and NULs up to 357 bytes. A reply is 8 numbers, or 5 from before ratings. */
#include "lockstep.h"

#include <math.h>

#include "decimal.h"

enum { MEASUREMENTS = 17, REQUEST_SIZE = 357, REPLY_ROOM = 1024 };
enum { TORQUE, YAW, PITCH, RATINGS = PITCH + 3, SETPOINTS = RATINGS + 3 }; /* places in a reply */

#define QUOTED(text) #text
#define SPELT(number) QUOTED(number)

static const double DEGREES = 57.29577951308232;

static const char *const NAMES[SETPOINTS] = {
    "ZMQ_TorqueOffset", "ZMQ_YawOffset", "ZMQ_PitOffset(1)", "ZMQ_PitOffset(2)",
    "ZMQ_PitOffset(3)", "ZMQ_R_Speed",   "ZMQ_R_Torque",     "ZMQ_R_Pitch",
};

static double steps_between(const rotorloop *controller, double step) {
    return round(rl_number(controller->document, RL_KEY_AT_ZMQ_PERIOD) / step);
}

int rl_open_lockstep(rl_lockstep *self, const rotorloop *controller, double step, rl_error *error) {
    const double *keys = controller->document;
    if (!rl_whole(keys, RL_KEY_AT_ZMQ_ENABLED)) return 1;
    double period = rl_number(keys, RL_KEY_AT_ZMQ_PERIOD), steps = steps_between(controller, step);
    if (steps < 1 || fabs(steps * step - period) > 1e-3 + 1e-7 * period)
        return rl_fail(error, 0, "zmq.period is %g s, but must be a whole number of the host's steps of %g s", period,
                       step);
    self->remarked = 0;
    const char *address = rl_text(keys, RL_KEY_AT_ZMQ_ADDRESS);
    return rl_open_messenger(&self->messenger, address, rl_number(keys, RL_KEY_AT_ZMQ_TIMEOUT), error);
}

/* A host knows no power at the first call, so ROSCO sends that of its starting torque: rated, or k w^2. */
static double first_power(const double *keys, double speed) {
    double rated = rl_number(keys, RL_KEY_AT_TURBINE_RATED_SPEED_RPM) * rl_number(keys, RL_KEY_AT_TURBINE_GEAR_RATIO);
    double at_rated_torque = rl_number(keys, RL_KEY_AT_TURBINE_RATED_POWER) * speed / rated;
    double gain = rl_number(keys, RL_KEY_AT_TORQUE_GAIN) * rl_number(keys, RL_KEY_AT_TURBINE_GENERATOR_EFFICIENCY);
    return speed > 0.98 * rated ? at_rated_torque : fmin(at_rated_torque, gain * speed * speed * speed);
}

static void write_request(const rotorloop *controller, const float *swap, char *request) {
    int at_rest = RECORD(1) == 0 && RECORD(2) == 0; /* ROSCO's nacelle starts without an acceleration */
    double power = RECORD(1) == 0 ? first_power(controller->document, RECORD(20)) : RECORD(15);
    const double measured[MEASUREMENTS] = {
        (double)rl_whole(controller->document, RL_KEY_AT_ZMQ_ID), roundf(RECORD(1)), RECORD(2), RECORD(14), power,
        RECORD(20), RECORD(21), RECORD(23), RECORD(37) * DEGREES, RECORD(24) * DEGREES, RECORD(27), RECORD(30),
        RECORD(31), RECORD(32), RECORD(53), at_rest ? 0 : RECORD(83), RECORD(60),
    };
    char *end = memset(request, 0, REQUEST_SIZE), number[RL_SCIENTIFIC_WIDTH];
    for (int i = 0; i < MEASUREMENTS; i++) {
        if (i) *end++ = ',';
        rl_put_scientific(number, measured[i]);
        for (int at = 0; at < RL_SCIENTIFIC_WIDTH; at++)
            if (number[at] != ' ') *end++ = number[at];
    }
}

static int read_reply(const char *reply, double *setpoints, rl_error *error) {
    int count = 1;
    for (const char *at = reply; *at; at++) count += *at == ',';
    if (count != SETPOINTS && count != RATINGS)
        return rl_fail(error, 0, "the ZeroMQ server sent %d values, but ROSCO's set-points are %d, or the first %d",
                       count, SETPOINTS, RATINGS);
    for (int i = 0; i < count; i++) {
        char word[RL_WORD_SIZE];
        size_t length = 0;
        for (reply += strspn(reply, " \t\r\n"); *reply && *reply != ','; reply++)
            if (length + 1 < sizeof word) word[length++] = *reply < ' ' || *reply > '~' ? ' ' : rl_lower(*reply);
        while (length && word[length - 1] == ' ') length--;
        word[length] = 0, reply++;
        if (!rl_to_number(word, setpoints + i) || fabs(setpoints[i]) > 1e30)
            return rl_fail(error, 0, "the ZeroMQ server sent '%s' as %s, which needs a finite number", word, NAMES[i]);
    }
    return 1;
}

static void remark_once(rl_lockstep *self, rotorloop *controller, rl_remark_kind kind, const char *text) {
    if (!(self->remarked >> kind & 1)) rl_remark(controller, kind, text);
    self->remarked |= 1 << kind;
}

static void tell_what_is_ignored(rl_lockstep *self, rotorloop *controller, const float *swap, const double *sent) {
    const double *keys = controller->document, *pitch = sent + PITCH;
    int has_three = rl_whole(keys, RL_KEY_AT_TURBINE_BLADES) == 3;
    if (sent[TORQUE] != 0)
        remark_once(self, controller, RL_TORQUE_IGNORED, "ZMQ_TorqueOffset has no effect, as in ROSCO 2.10");
    if (sent[YAW] != 0 && !rl_whole(keys, RL_KEY_AT_YAW_ENABLED))
        remark_once(self, controller, RL_YAW_IGNORED, "ZMQ_YawOffset has no effect without yaw.enabled");
    if (rl_whole(keys, RL_KEY_AT_FIXED_PITCH_ENABLED) && (pitch[0] != 0 || pitch[1] != 0 || pitch[2] != 0))
        remark_once(self, controller, RL_PITCH_IGNORED, "ZMQ_PitOffset has no effect with fixed_pitch.enabled");
    else if (RECORD(28) < 0.5f && (pitch[1] != pitch[0] || (has_three && pitch[2] != pitch[0])))
        remark_once(self, controller, RL_PITCH_IGNORED,
                    "the host takes collective pitch only, so every blade gets ZMQ_PitOffset(1)");
}

static void tell_of_ratings(rl_lockstep *self, rotorloop *controller, double speed, double torque, double pitch) {
    const double *keys = controller->document;
    const rl_list *least = (const void *)rl_text(keys, RL_KEY_AT_ZMQ_RATINGS_LEAST_PITCH_DEG);
    if (!rl_whole(keys, RL_KEY_AT_ZMQ_RATINGS_ENABLED)) {
        if (speed != 1 || torque != 1 || pitch != 1)
            remark_once(self, controller, RL_RATINGS_IGNORED,
                        "ZMQ_R_Speed, ZMQ_R_Torque and ZMQ_R_Pitch have no effect without zmq_ratings.enabled");
        return;
    }
    if (speed < 0 || speed > RL_MOST_SPEED || torque < 0 || torque > RL_MOST_POWER)
        remark_once(self, controller, RL_RATINGS_BOUNDED, "ZMQ_R_Speed is kept from 0 to " SPELT(RL_MOST_SPEED)
                    ", and ZMQ_R_Torque from 0 to " SPELT(RL_MOST_POWER));
    if (pitch != 1 && least->values[0] == least->values[least->count - 1])
        remark_once(self, controller, RL_RATINGS_IGNORED,
                    "ZMQ_R_Pitch has no effect without a table in zmq_ratings.least_pitch_deg");
}

int rl_keep_lockstep(rl_lockstep *self, rotorloop *controller, const float *swap, rl_error *error) {
    double step = RECORD(3) >= (float)RL_SHORTEST_STEP ? RECORD(3) : rl_number(controller->state, RL_AT_DT);
    if (rl_whole(controller->state, RL_AT_STEPS) % (int64_t)fmax(steps_between(controller, step), 1)) return 1;
    char request[REQUEST_SIZE], reply[REPLY_ROOM];
    double sent[SETPOINTS] = {[RATINGS] = 1, 1, 1};
    write_request(controller, swap, request);
    int answered = rl_ask(&self->messenger, request, sizeof request, reply, sizeof reply, error);
    if (!answered || !read_reply(reply, sent, error)) return rl_close_messenger(&self->messenger), 0;
    tell_what_is_ignored(self, controller, swap, sent);
    tell_of_ratings(self, controller, sent[RATINGS], sent[RATINGS + 1], sent[RATINGS + 2]);
    float orders[RL_ORDERS] = {(float)(sent[YAW] / DEGREES)};
    for (int i = PITCH; i < SETPOINTS; i++) orders[i - YAW] = (float)sent[i];
    rl_give_orders(controller, orders);
    return 1;
}

int rl_end_lockstep(rl_lockstep *self, const rotorloop *controller, const float *swap, rl_error *error) {
    char request[REQUEST_SIZE];
    int ended = 1;
    if (swap && rl_is_in_lockstep(self)) {
        write_request(controller, swap, request);
        ended = rl_take_leave(&self->messenger, request, sizeof request, error);
    }
    rl_close_messenger(&self->messenger);
    return ended;
}
