/* What the parts of the real-time runner share. Only the loop's thread touches the controller and the figures. */
#ifndef RIG_H
#define RIG_H

#define _GNU_SOURCE
#include "sockets.h"

#include <stdio.h>
#include <time.h>

#include "frame.h"
#include "instance.h"

enum { BILLION = 1000000000 };

static inline int64_t nanoseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * BILLION + now.tv_nsec;
}

/* The first deadline on a grid that is clear of whole milliseconds, when the kernel's own tick would delay it. */
static inline int64_t first_deadline(int64_t period) {
    int64_t now = nanoseconds(CLOCK_MONOTONIC);
    return now - now % period + period + 250000;
}

/* Returns early, with an error number, on a signal. */
static inline int sleep_until(int64_t deadline) {
    struct timespec at = {(time_t)(deadline / BILLION), (long)(deadline % BILLION)};
    return clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &at, NULL);
}

/* Which of three slots the writer and the reader own. Neither ever waits, and the reader gets the newest. */
typedef struct {
    atomic_uint spare;
    unsigned writing, reading;
} mailbox;
enum { UNREAD = 4 };
#define EMPTY_MAILBOX {1, 0, 2}

static inline void post(mailbox *box) { box->writing = atomic_exchange(&box->spare, box->writing | UNREAD) % UNREAD; }

static inline int collect(mailbox *box) {
    if (!(atomic_load(&box->spare) & UNREAD)) return 0;
    box->reading = atomic_exchange(&box->spare, box->reading) % UNREAD;
    return 1;
}

/* datagram.c. Reading returns the size, or -1 if nothing waits. */
void stamp_arrivals(rl_socket socket);
ssize_t read_datagram(rl_socket socket, rl_frame *frame, struct sockaddr_in *sender, int64_t *arrival);

/* sequence.c */
typedef struct {
    uint64_t accepted, lost, late, repeated, reordered, malformed, foreign, restarts;
} frame_counts;

typedef struct {
    int started, doubting;
    uint32_t newest, expected; /* `expected` would confirm that the sender counts anew */
    uint64_t seen;             /* bit n is the frame n before the newest */
} sequence;

/* Return how far this frame is ahead of the newest so far, or 0 if it is not to be used. */
uint32_t follow(sequence *s, frame_counts *counts, uint32_t number, int after_silence);

/* histogram.c */
enum { BINS_PER_OCTAVE = 64, FINE_BINS = 36 * BINS_PER_OCTAVE, BARS = 18 };
typedef struct {
    uint64_t count, fine[FINE_BINS], bars[BARS];
    int64_t most;
} histogram;

void tally(histogram *h, int64_t duration);
void print_histogram(const histogram *h, const char *name, const char *meaning, int json);

/* modbus.c */
enum { LONGEST_ADU = 260, MOST_CLIENTS = 8 };
typedef struct {
    rotorloop_measurements values;
    int64_t arrival;
} reading;

typedef struct {
    rl_answer answer;
    double steps;
} published;

typedef struct {
    rotorloop *controller;
    int low_word_first;
    mailbox in, out;
    reading readings[3];
    published answers[3];
    rotorloop_measurements written;
    rl_setpoints setpoints;
    uint64_t requests, refused;
    rl_socket socket;
    struct modbus_client {
        rl_socket socket;
        uint64_t active;
        size_t length;
        unsigned char bytes[LONGEST_ADU];
    } clients[MOST_CLIENTS];
} modbus;

/* Answer the request that `bytes` start with, into `reply` of LONGEST_ADU bytes. Returns how many bytes that used:
 * 0 while the request is incomplete, and -1 if this is no Modbus. */
int modbus_answer(modbus *self, const unsigned char *bytes, size_t length, unsigned char *reply, size_t *reply_length);
void modbus_serve(void *self);

/* loop.c */
enum { MOST_NOTES = 256 };
typedef struct {
    rotorloop *controller;
    int64_t period, duration;
    uint64_t hold_steps, watchdog_steps;
    rl_socket socket;
    modbus *plc;
    atomic_int ending, running;

    struct sockaddr_in peer;
    sequence order;
    reading newest, used;
    rl_frame reply;
    uint64_t steps, unfed, held_steps, overruns, watchdog_trips;
    uint64_t muted; /* notices of lost sensors that only silence has raised */
    frame_counts frames;
    histogram jitter, latency, bare;

    struct {
        uint64_t step;
        const char *text;
    } notes[MOST_NOTES]; /* a queue to the thread that prints */
    atomic_uint notes_made, notes_shown;
} rig;

void run_in_real_time(rig *self);
void run_in_lockstep(rig *self);

#endif
