/* One running controller: its parameters and its state. */
#ifndef RL_INSTANCE_H
#define RL_INSTANCE_H

#include <stdatomic.h>
#include <string.h>

#include "kernels.h"
#include "keys.h"
#include "layout.h" /* generated: sizes, the offsets RL_AT_* and RL_KEY_AT_*, and the RL_*_TABLE macros */
#include "rotorloop.h"

#define RECORD(number) swap[(number) - 1]

enum { RL_LAST_FIXED_RECORD = 84 }; /* of a black box's row, whatever the parameters */
enum { RL_FARM_WORDS = 4 }; /* power, yaw offset, pitch offset and stop, which follow each other in the state */
enum { RL_STOP_REQUEST = 1, RL_STOP_WATCHDOG = 2 }; /* beside RL_STOP_EMERGENCY */
enum { RL_ORDERS = 7 }; /* a ZeroMQ server's offsets and ratings, which follow each other in the state */

/* What a service may have to tell the host, beside the notices of the kernels. */
typedef enum {
    RL_BOX_LOST, RL_LOG_RENAMED, RL_LOG_BEHIND, RL_LOG_FAILED,
    RL_TORQUE_IGNORED, RL_YAW_IGNORED, RL_PITCH_IGNORED, RL_RATINGS_IGNORED, RL_RATINGS_BOUNDED, RL_REMARK_KINDS
} rl_remark_kind;

typedef struct rl_log rl_log;
typedef struct rl_listener rl_listener;
typedef struct rl_black_box rl_black_box;

struct rotorloop {
    double document[RL_DOCUMENT_SIZE / sizeof(double)]; /* it starts with the settings that the kernels take */
    double state[RL_STATE_SIZE / sizeof(double)];
    float swap[RL_ALL_RECORDS + 1 + RL_ORDERS]; /* for a host that has none; a replay adds whether and which orders */
    char *parameter_text;       /* kept for checkpoints, since a host that restarts does not name the file again */
    uint64_t reported[RL_NOTICE_WORDS]; /* the notices that the host has been given */
    double stored[RL_STATE_SIZE / sizeof(double)]; /* a state that the host may go back to, if `has_stored` */
    int has_stored;
    _Atomic uint64_t farm[RL_FARM_WORDS];
    rl_kernel *step;
    rl_listener *listener;
    rl_black_box *black_box;
    rl_log *log;
    atomic_uint remarks; /* a bit for each kind that waits */
    _Atomic(const char *) remark_texts[RL_REMARK_KINDS];
};

static inline double rl_number(const double *record, size_t offset) { return record[offset / sizeof *record]; }

static inline const char *rl_text(const double *record, size_t offset) { return (const char *)record + offset; }

static inline int64_t rl_whole(const double *record, size_t offset) {
    int64_t value;
    memcpy(&value, record + offset / sizeof *record, sizeof value);
    return value;
}

/* Return a controller that has not started, or NULL. It takes over `text`, which comes from malloc or is NULL. */
rotorloop *rl_create(char *text, rl_error *error);

/* Free one that has no service open. */
void rl_free(rotorloop *self);

/* `what` names the step in the error. */
int rl_check_step(double step, const char *what, rl_error *error);

/* Settle a zeroed state on the measurements. */
void rl_start(rotorloop *self, float *swap);

/* One step, after a start if it is the first. */
void rl_step(rotorloop *self, float *swap);

/* Keep the state, and go back to it. The set-points are not the host's, so they stay as they are. */
void rl_store(rotorloop *self);
int rl_go_back(rotorloop *self, rl_error *error);

/* The supervisor's mode, a word of the notices, and how many faults and trips are on record. */
static inline int64_t rl_mode(const rotorloop *self) { return rl_whole(self->state, RL_AT_SUPERVISOR_MODE); }
static inline uint64_t rl_notices(const rotorloop *self, size_t word) {
    return (uint64_t)rl_whole(self->state, RL_AT_NOTICES + word * sizeof(uint64_t));
}
int rl_faults(const rotorloop *self);

/* From any thread. rotorloop_next_notice gives the text once, so it must last until then. */
void rl_remark(rotorloop *self, rl_remark_kind kind, const char *text);

/* Put RL_ORDERS finite numbers in force, between two steps. They are floats so that a black box holds them exactly. */
void rl_give_orders(rotorloop *self, const float *orders);

/* Set or clear one party's bit. The turbine stops, and stays so, while any is set. */
void rl_ask_stop(rotorloop *self, unsigned party, int stop);

#endif
