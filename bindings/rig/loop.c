/* The fixed-rate loop. It waits for nothing but its deadline, and neither allocates nor prints. */
#include "rig.h"

#include <math.h>

#include "worker.h"

enum { MOST_FRAMES_A_STEP = 256 };

static void note(rig *self, const char *text) {
    unsigned made = atomic_load(&self->notes_made);
    if (made - atomic_load(&self->notes_shown) == MOST_NOTES) return;
    self->notes[made % MOST_NOTES].step = self->steps, self->notes[made % MOST_NOTES].text = text;
    atomic_store(&self->notes_made, made + 1);
}

/* Returns how many frames the plant has gone on, 0 for a frame that is not used, and -1 if none waits. */
static int64_t receive(rig *self) {
    rl_frame frame;
    struct sockaddr_in sender;
    int64_t arrival;
    ssize_t size = read_datagram(self->socket, &frame, &sender, &arrival);
    if (size < 0) return -1;
    if (rl_frame_check(&frame, (size_t)size) != RL_MEASUREMENTS) return self->frames.malformed++, 0;

    int64_t waited = arrival - self->newest.arrival;
    int after_silence = !self->order.started || waited > (int64_t)self->hold_steps * self->period;
    if (sender.sin_port != self->peer.sin_port || sender.sin_addr.s_addr != self->peer.sin_addr.s_addr) {
        if (!after_silence) return self->frames.foreign++, 0;
        self->frames.restarts += (uint64_t)self->order.started;
        self->peer = sender, self->order.started = 0;
    }
    int follows = self->order.started;
    int64_t ahead = follow(&self->order, &self->frames, frame.sequence, after_silence);
    if (!ahead) return 0;
    self->frames.late += follows && waited > (ahead + 1) * self->period;
    self->newest = (reading){frame.as.measured, arrival};
    return ahead;
}

/* A silent plant is one piece of news, not one for each sensor. A sensor that fails later is still reported. */
static void pass_on_notices(rig *self) {
    rotorloop *controller = self->controller;
    uint64_t lost = (uint64_t)rl_whole(controller->state, RL_AT_VALIDITY_LOST) << RL_LOST_NOTICES;
    if (self->unfed >= self->hold_steps) {
        self->muted |= lost & ~controller->reported[0];
        controller->reported[0] |= lost;
    } else {
        controller->reported[0] &= ~(self->muted & lost);
        self->muted &= ~lost;
    }
    for (const char *text; (text = rotorloop_next_notice(controller));) note(self, text);
}

/* Without fresh values the last ones hold. They are then given up, before the detectors take them for stuck sensors. */
static void step(rig *self, int fresh) {
    if (fresh && self->unfed >= self->watchdog_steps) {
        rl_ask_stop(self->controller, RL_STOP_WATCHDOG, 0);
        note(self, "watchdog: the plant is back; the turbine starts again once it has feathered");
    }
    self->unfed = fresh ? 0 : self->unfed + 1, self->held_steps += !fresh;
    if (fresh) self->used = self->newest;
    if (self->unfed == self->hold_steps) {
        note(self, "link fault: no measurements arrive; the last ones are given up");
        for (size_t at = 0; at < sizeof self->used.values; at += sizeof(double))
            memcpy((char *)&self->used.values + at, &(double){NAN}, sizeof(double));
    }
    if (self->unfed == self->watchdog_steps) {
        rl_ask_stop(self->controller, RL_STOP_WATCHDOG, 1);
        note(self, "watchdog: the plant is silent; the blades feather");
        self->watchdog_trips++;
    }
    rl_answer *answer = &self->reply.as.answer;
    rotorloop_step(self->controller, &self->used.values, &answer->demands);
    answer->mode = (double)rl_mode(self->controller), answer->faulted = rl_faults(self->controller) != 0;
    answer->silent = self->unfed >= self->watchdog_steps;
    pass_on_notices(self);
    self->steps++;
}

static void answer(rig *self, int fresh) {
    if (self->order.started) {
        size_t size = rl_frame_seal(&self->reply, RL_DEMANDS, (uint32_t)self->steps, self->order.newest);
        sendto(self->socket, &self->reply, size, 0, (struct sockaddr *)&self->peer, sizeof self->peer);
    }
    if (self->plc) {
        double count = (double)(self->steps % (1 << 24)); /* which a float32 holds exactly */
        self->plc->answers[self->plc->out.writing] = (published){self->reply.as.answer, count};
        post(&self->plc->out);
    }
    if (fresh) tally(&self->latency, nanoseconds(CLOCK_MONOTONIC) - self->newest.arrival);
}

static int gather(rig *self) {
    int fresh = 0;
    int64_t ahead;
    for (int i = 0; i < MOST_FRAMES_A_STEP && (ahead = receive(self)) >= 0; i++) fresh |= ahead > 0;
    if (!self->plc || !collect(&self->plc->in)) return fresh;
    self->newest = self->plc->readings[self->plc->in.reading];
    return 1;
}

void run_in_real_time(rig *self) {
    const int64_t start = nanoseconds(CLOCK_MONOTONIC), period = self->period;
    int64_t deadline = first_deadline(period);
    while (!atomic_load(&self->ending) && deadline - start <= self->duration) {
        if (sleep_until(deadline)) continue;
        int64_t late = nanoseconds(CLOCK_MONOTONIC) - deadline, missed = late / period;
        deadline += (missed + 1) * period;
        int fresh = gather(self);
        if (fresh && !self->steps) { /* the run begins with the plant's first values */
            memset(&self->jitter, 0, sizeof self->jitter);
            atomic_store(&self->running, 1);
        }
        if (self->steps) { /* the controller counts time in steps, so it makes up those that were missed */
            self->overruns += (uint64_t)missed;
            for (uint64_t i = 0; i < (uint64_t)missed && i < self->watchdog_steps; i++) step(self, 0);
        }
        if (self->steps || fresh) step(self, fresh), answer(self, fresh);
        tally(&self->jitter, late);
    }
}

void run_in_lockstep(rig *self) {
    while (!atomic_load(&self->ending) && (int64_t)self->steps * self->period <= self->duration) {
        uint64_t repeated = self->frames.repeated;
        int64_t ahead = receive(self);
        if (ahead < 0) rl_await(self->socket, RL_NAP_MS);
        for (int64_t left = ahead; left > 0; left--) step(self, left == 1);
        if (ahead > 0 || self->frames.repeated > repeated) answer(self, ahead > 0);
        self->frames.late = 0; /* there is no deadline */
    }
}
