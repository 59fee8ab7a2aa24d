/* This table is all that turbines have in common. A step only reads it, and writes to its own place. */
#include "turbines.h"

#include <stdlib.h>

static _Atomic(const float *) arrays[RL_MOST_TURBINES];
static rl_place places[RL_MOST_TURBINES];
static atomic_int used, latest; /* how many places have ever been taken, and which was taken last */

static int find(const float *swap) {
    for (int i = 0, count = atomic_load(&used); i < count; i++)
        if (atomic_load_explicit(arrays + i, memory_order_relaxed) == swap) return i;
    return -1;
}

static int claim(const float *swap) {
    for (int i = 0; i < RL_MOST_TURBINES; i++) {
        const float *none = NULL;
        if (atomic_load(arrays + i) || !atomic_compare_exchange_strong(arrays + i, &none, swap)) continue;
        for (int count = atomic_load(&used); count <= i && !atomic_compare_exchange_weak(&used, &count, i + 1);)
            continue;
        return i;
    }
    return -1;
}

static int has_others(int own) {
    for (int i = 0, count = atomic_load(&used); i < count; i++)
        if (i != own && atomic_load(arrays + i)) return 1;
    return 0;
}

rl_place *rl_enter(const float *swap, int starts, int *guessed, rl_error *error) {
    int i = find(swap), moved = 0;
    if (i < 0) {
        i = atomic_load(&latest);
        moved = atomic_load(arrays + i) && (!starts || atomic_load(&places[i].roams));
        if (!moved) i = claim(swap);
        if (i < 0)
            return rl_fail(error, 0, "more than %d turbines run; end each with status -1", RL_MOST_TURBINES), NULL;
        starts = 1;
    }
    rl_place *place = places + i;
    if (atomic_exchange_explicit(&place->busy, 1, memory_order_acquire))
        return rl_fail(error, 0, "two threads call one turbine at once; each needs an avrSWAP array of its own"), NULL;
    if (moved) {
        atomic_store(arrays + i, swap);
        *guessed = !atomic_exchange(&place->roams, 1) && has_others(i);
    } else if (starts) {
        atomic_store(&place->roams, 0);
        atomic_store(&latest, i);
    }
    return place;
}

void rl_leave(rl_place *place) { atomic_store_explicit(&place->busy, 0, memory_order_release); }

void rl_vacate(rl_place *place) {
    if (place->turbine) rotorloop_destroy(place->turbine->controller);
    free(place->turbine);
    place->turbine = NULL;
    atomic_store(&place->roams, 0);
    rl_leave(place);
    atomic_store(arrays + (place - places), NULL);
}

#ifdef __GNUC__
__attribute__((destructor)) static void unload(void) {
    for (int i = 0, count = atomic_load(&used); i < count; i++)
        if (!atomic_exchange(&places[i].busy, 1)) rl_vacate(places + i);
}
#endif
