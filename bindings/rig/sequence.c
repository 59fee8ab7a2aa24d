/* Telling new frames from lost, repeated and reordered ones by their numbers, which may wrap. */
#include "rig.h"

enum { WINDOW = 64, LONGEST_GAP = 4096 };

uint32_t follow(sequence *s, frame_counts *counts, uint32_t number, int after_silence) {
    uint32_t ahead = number - s->newest, behind = s->newest - number;
    if (s->started && ahead && ahead <= LONGEST_GAP) {
        s->seen = (ahead < WINDOW ? s->seen << ahead : 0) | 1;
        s->newest = number, s->doubting = 0;
        counts->lost += ahead - 1, counts->accepted++;
        return ahead;
    }
    /* One wild number must not lock the true ones out, so it takes two in a row to count anew. */
    int next = number == s->expected, resent = number + 1 == s->expected; /* in lockstep, the sender waits for us */
    if (!s->started || (s->doubting && (behind >= WINDOW ? next || resent : next && after_silence))) {
        counts->restarts += (uint64_t)s->started, counts->accepted++;
        *s = (sequence){.started = 1, .newest = number, .seen = ~(uint64_t)0};
        return 1;
    }
    s->doubting = 1, s->expected = number + 1;
    if (behind < WINDOW && s->seen >> behind & 1) return counts->repeated++, 0;
    if (behind < WINDOW) s->seen |= (uint64_t)1 << behind, counts->lost--;
    counts->reordered++;
    return 0;
}
