/* The UDP frame of docs/rigs.md: a header of 16 bytes and then float64 values, all little-endian. */
#ifndef RL_FRAME_H
#define RL_FRAME_H

#include <stddef.h>
#include <stdint.h>

#include "rotorloop.h"

enum { RL_FRAME_VERSION = 1 };
typedef enum { RL_MALFORMED, RL_MEASUREMENTS, RL_DEMANDS, RL_SETPOINTS, RL_RECEIPT } rl_frame_kind;

typedef struct {
    rotorloop_demands demands;
    double mode, faulted, silent;
} rl_answer;

typedef struct {
    double power, yaw_offset, pitch_offset, stop;
} rl_setpoints;

typedef struct {
    char magic[4];
    uint16_t version, kind;
    uint32_t sequence;
    uint32_t answers; /* the sequence number of the frame that this one answers */
    union {
        rotorloop_measurements measured;
        rl_answer answer;
        rl_setpoints setpoints;
        char longer[sizeof(rotorloop_measurements) + 8]; /* so that a datagram that is too long shows as such */
    } as;
} rl_frame;

/* Fill in the header, and return how many bytes to send. */
size_t rl_frame_seal(rl_frame *frame, rl_frame_kind kind, uint32_t sequence, uint32_t answers);

/* Return the kind of a frame of which `size` bytes were received. */
rl_frame_kind rl_frame_check(const rl_frame *frame, size_t size);

/* Hand set-points to a controller. */
void rl_obey(rotorloop *controller, const rl_setpoints *setpoints);

#endif
