/* Durations: percentiles to about 1%, and bars in steps of 1, 2 and 5. */
#include "rig.h"

#include <math.h>

enum { LONGEST_BAR = 40 };

/* In microseconds. The last bar has no upper edge. */
static long upper_edge(int bar) {
    long edge = bar % 3 == 0 ? 1 : bar % 3 == 1 ? 2 : 5;
    for (int decade = 0; decade < bar / 3; decade++) edge *= 10;
    return edge;
}

void tally(histogram *h, int64_t duration) {
    int bin = duration > 1 ? (int)(BINS_PER_OCTAVE * log2((double)duration)) : 0, bar = 0;
    while (bar < BARS - 1 && duration >= 1000 * (int64_t)upper_edge(bar)) bar++;
    h->fine[bin < FINE_BINS ? bin : FINE_BINS - 1]++, h->bars[bar]++, h->count++;
    if (duration > h->most) h->most = duration;
}

static double percentile(const histogram *h, double share) {
    int bin = 0;
    for (uint64_t below = h->fine[0]; (double)below < share * (double)h->count;) below += h->fine[++bin];
    return fmin(exp2((bin + 0.5) / BINS_PER_OCTAVE), (double)h->most) / 1000;
}

void print_histogram(const histogram *h, const char *name, const char *meaning, int json) {
    double median = percentile(h, 0.5), p99 = percentile(h, 0.99), p999 = percentile(h, 0.999);
    if (json) {
        printf(", \"%s\": {\"count\": %llu, \"median_us\": %.2f, \"p99_us\": %.2f, \"p999_us\": %.2f, \"max_us\": %.2f, "
               "\"histogram\": [", name, (unsigned long long)h->count, median, p99, p999, (double)h->most / 1000);
        for (int bar = 0; bar < BARS; bar++)
            printf("%s{\"from_us\": %ld, \"count\": %llu}", bar ? ", " : "", bar ? upper_edge(bar - 1) : 0,
                   (unsigned long long)h->bars[bar]);
        printf("]}");
        return;
    }
    if (!h->count) return;
    printf("\n%s: %s\n  median %.1f us, 99%% %.1f us, 99.9%% %.1f us, most %.1f us\n", name, meaning, median, p99, p999,
           (double)h->most / 1000);
    uint64_t shown = 0;
    for (int bar = 0; shown < h->count; shown += h->bars[bar++]) {
        if (!shown && !h->bars[bar]) continue;
        printf("  from %6ld us %10llu ", bar ? upper_edge(bar - 1) : 0, (unsigned long long)h->bars[bar]);
        for (uint64_t mark = 0; mark * h->count < h->bars[bar] * LONGEST_BAR; mark++) putchar('#');
        putchar('\n');
    }
}
