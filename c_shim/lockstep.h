/* ROSCO's exchange with a farm controller: measurements for set-points, before the step that obeys them. */
#ifndef RL_LOCKSTEP_H
#define RL_LOCKSTEP_H

#include "instance.h"
#include "messenger.h"

typedef struct {
    rl_messenger messenger;
    int remarked; /* a bit for each remark that has been made */
} rl_lockstep;

static inline int rl_is_in_lockstep(const rl_lockstep *self) { return self->messenger.socket != NULL; }

/* It does nothing unless the parameters ask for it. */
int rl_open_lockstep(rl_lockstep *self, const rotorloop *controller, double step, rl_error *error);

/* Exchange if it is time to. After a failure it is closed. */
int rl_keep_lockstep(rl_lockstep *self, rotorloop *controller, const float *swap, rl_error *error);

/* Close it, after the message of a last call if there is a `swap`. */
int rl_end_lockstep(rl_lockstep *self, const rotorloop *controller, const float *swap, rl_error *error);

#endif
