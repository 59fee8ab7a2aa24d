/* The turbines that DISCON serves. A call carries no handle, so a turbine is known by the address of its array. */
#ifndef RL_TURBINES_H
#define RL_TURBINES_H

#include "lockstep.h"

enum { RL_MOST_TURBINES = 4096 };

typedef struct {
    rotorloop *controller; /* NULL after a start or an exchange that failed, whose error is then repeated */
    int first_log_record, log_count;
    rl_lockstep link; /* DISCON closes it; at unloading it is left as it is */
    rl_error error;
    char path[RL_PATH_SIZE];
} rl_turbine;

typedef struct {
    _Alignas(64) atomic_int busy; /* on a cache line of its own */
    atomic_int roams;             /* its host has moved its array */
    rl_turbine *turbine;          /* NULL until its first call */
} rl_place;

/* Return the place of the turbine that has this array, for this thread alone until rl_leave, or NULL. It never waits.
 * An unknown array gets a new place if it `starts`. Otherwise it is taken for the array of the turbine that started
 * last, and `guessed` is set, once, if there are others. */
rl_place *rl_enter(const float *swap, int starts, int *guessed, rl_error *error);
void rl_leave(rl_place *place);

/* Free a turbine and its place. This leaves it too. */
void rl_vacate(rl_place *place);

#endif
