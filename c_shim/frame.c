#include "frame.h"

#include <math.h>
#include <string.h>

#include "layout.h"

#if defined __BYTE_ORDER__ && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "frames are copied as they lie in memory"
#endif

static const char MAGIC[4] = {'R', 'L', 'O', 'P'};
static const size_t PAYLOAD[] = {
    [RL_MEASUREMENTS] = sizeof(rotorloop_measurements),
    [RL_DEMANDS] = sizeof(rl_answer),
    [RL_SETPOINTS] = sizeof(rl_setpoints),
    [RL_RECEIPT] = 0,
};
enum { HEADER_SIZE = 16 };
_Static_assert(offsetof(rl_frame, as) == HEADER_SIZE, "the header has no padding");

size_t rl_frame_seal(rl_frame *frame, rl_frame_kind kind, uint32_t sequence, uint32_t answers) {
    memcpy(frame->magic, MAGIC, sizeof MAGIC);
    frame->version = RL_FRAME_VERSION, frame->kind = (uint16_t)kind;
    frame->sequence = sequence, frame->answers = answers;
    return HEADER_SIZE + PAYLOAD[kind];
}

rl_frame_kind rl_frame_check(const rl_frame *frame, size_t size) {
    if (size < HEADER_SIZE || memcmp(frame->magic, MAGIC, sizeof MAGIC)) return RL_MALFORMED;
    if (frame->version != RL_FRAME_VERSION || frame->kind > RL_RECEIPT) return RL_MALFORMED;
    return size == HEADER_SIZE + PAYLOAD[frame->kind] ? (rl_frame_kind)frame->kind : RL_MALFORMED;
}

void rl_obey(rotorloop *controller, const rl_setpoints *setpoints) {
    rotorloop_set_farm(controller, setpoints->power, setpoints->yaw_offset, setpoints->pitch_offset);
    if (setpoints->stop == RL_EMERGENCY_CODE) rotorloop_emergency_stop(controller);
    else if (!isnan(setpoints->stop)) rotorloop_request_stop(controller, setpoints->stop != 0);
}
