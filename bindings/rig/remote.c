/* A DISCON library whose controller is a runner at the other end of UDP. It keeps its host to the wall clock. */
#include "rig.h"

#include <math.h>

#include "api.h"
#include "discon.h"

static const int64_t PATIENCE = 5 * (int64_t)BILLION;
enum { RESEND_MS = 100 };
enum { SPARE_RECORD = 123, DISPLACEMENT_RECORD = 127 }; /* the built-in plant's; its line pressure follows the spares */

static struct {
    rl_socket socket;
    int lockstep;
    double loss, silent_from, silent_for;
    uint64_t random;
    int64_t start, heard;
    rl_frame newest;
    atomic_uint steps;
    atomic_int aborted;
} self;

int remote_connect(const char *host, int port, int lockstep, double loss, uint64_t seed, rl_error *error);
void remote_silence(double from, double seconds);
void remote_close(void);
unsigned remote_steps(void);
void remote_abort(void);

int remote_connect(const char *host, int port, int lockstep, double loss, uint64_t seed, rl_error *error) {
    struct sockaddr_in address;
    memset(&self, 0, sizeof self);
    self.lockstep = lockstep, self.loss = loss, self.random = seed;
    if (!rl_address(host, port, &address, error)) return 0;
    self.socket = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    stamp_arrivals(self.socket);
    if (!connect(self.socket, (struct sockaddr *)&address, sizeof address)) return 1;
    remote_close();
    return rl_fail(error, 0, "there is no route to %s", host);
}

void remote_silence(double from, double seconds) { self.silent_from = from, self.silent_for = seconds; }
void remote_close(void) { rl_close(self.socket); }
unsigned remote_steps(void) { return atomic_load(&self.steps); }
void remote_abort(void) { atomic_store(&self.aborted, 1); }

static int is_lost(void) {
    self.random = self.random * 6364136223846793005u + 1442695040888963407u;
    return self.steps && ldexp((double)(self.random >> 11), -53) < self.loss;
}

/* Take what has come. Returns whether the frame with this number has been answered. */
static int listen_for(uint32_t number) {
    rl_frame frame;
    struct sockaddr_in sender;
    int64_t arrival;
    int answered = 0;
    for (ssize_t size; (size = read_datagram(self.socket, &frame, &sender, &arrival)) >= 0;) {
        if (rl_frame_check(&frame, (size_t)size) != RL_DEMANDS) continue;
        if (self.newest.kind && (int32_t)(frame.sequence - self.newest.sequence) <= 0) continue;
        answered |= frame.answers == number, self.heard = arrival;
        if (!is_lost()) self.newest = frame;
    }
    return answered;
}

static int has_waited_enough(void) { return self.aborted || nanoseconds(CLOCK_MONOTONIC) - self.heard > PATIENCE; }

static void insist(const rl_frame *frame, size_t size) {
    for (int64_t sent = 0, now; !has_waited_enough(); rl_await(self.socket, RESEND_MS)) {
        if (listen_for(frame->sequence)) return;
        if ((now = nanoseconds(CLOCK_MONOTONIC)) - sent > RESEND_MS * 1000000L)
            send(self.socket, frame, size, 0), sent = now;
    }
}

static void exchange(const float *swap) {
    double values[RL_MEASUREMENT_COUNT];
    rl_frame frame;
    for (size_t i = 0, spare = SPARE_RECORD; i < RL_MEASUREMENT_COUNT; i++)
        values[i] = rl_measured_records[i] ? RECORD(rl_measured_records[i]) : RECORD(spare++);
    memcpy(&frame.as.measured, values, sizeof frame.as.measured);
    const double cosine = cos(RECORD(37)), sine = sin(RECORD(37)); /* the plant's accelerations do not turn */
    if (sine != 0) {
        frame.as.measured.fore_aft_acceleration = cosine * RECORD(53) + sine * RECORD(54);
        frame.as.measured.side_acceleration = cosine * RECORD(54) - sine * RECORD(53);
    }
    size_t size = rl_frame_seal(&frame, RL_MEASUREMENTS, self.steps, 0);
    int silent = RECORD(2) >= self.silent_from && RECORD(2) < self.silent_from + self.silent_for;
    if (!self.steps) {
        self.heard = nanoseconds(CLOCK_MONOTONIC);
        insist(&frame, size);
        self.start = self.heard - llround(RECORD(3) * 0.5 * BILLION); /* midway between the runner's steps */
    } else if (self.lockstep) {
        self.heard = nanoseconds(CLOCK_MONOTONIC);
        if (!silent && !is_lost()) insist(&frame, size);
    } else {
        while (sleep_until(self.start + llround((double)RECORD(3) * self.steps * BILLION))) continue;
        listen_for(0);
        if (!silent && !is_lost()) send(self.socket, &frame, size, 0);
    }
}

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message) {
    (void)in_file, (void)out_name;
    if (RECORD(1) < 0) return;
    exchange(swap);
    if (has_waited_enough()) {
        snprintf(message, (size_t)RECORD(49), "no runner answers; start `rotorloop hil` first");
        *fail = -1;
        return;
    }
    const rotorloop_demands *demands = &self.newest.as.answer.demands;
    double values[RL_DEMAND_COUNT];
    memcpy(values, demands, sizeof values);
    for (size_t i = 0; i < RL_DEMAND_COUNT; i++)
        if (rl_demand_places[i].record) RECORD(rl_demand_places[i].record) = (float)values[i];
    RECORD(DISPLACEMENT_RECORD) = (float)demands->displacement;
    self.steps++;
}
