/* A ring of the latest steps' records, with the state at its start. After a trip a worker writes it out.
 *
 * The file has three lines: its name and version; the sizes of the checkpoint in bytes and of the ring in rows; and
 * the numbers of the records in a row. The checkpoint follows, and then the rows: the farm's words, and the records.
 * Numbers beyond a host's array stand for a ZeroMQ server's orders: whether there are any, and then each.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "black_box.h"
#include "checkpoint.h"
#include "files.h"
#include "worker.h"

enum { MOST_RECORDS = 1024, MOST_FILES = 999, LARGEST_RING = 512 << 20 };
enum { FARM_FLOATS = RL_FARM_WORDS * sizeof(uint64_t) / sizeof(float), ALWAYS_KEPT = RL_LAST_FIXED_RECORD };
enum { RECORDING, FULL, WRITTEN }; /* while it is FULL, the ring is the worker's */

typedef struct {
    uint64_t row;
    double state[RL_STATE_SIZE / sizeof(double)];
} snapshot;

struct rl_black_box {
    rotorloop *controller;
    rl_worker *worker;
    atomic_int phase;
    uint64_t count, last;         /* of the rows so far, and of those to keep; `last` is 0 until a trip */
    int faults;                   /* on record at the previous step */
    size_t before, after, rows;   /* in steps */
    size_t at, width, extra_count;
    int extras[MOST_RECORDS], newer;
    int needs_size;               /* whether the parameters need record 129, so that the array is known to hold it */
    snapshot snapshots[2];        /* `before` rows apart, so that the older one is always early enough */
    char root[RL_PATH_SIZE - 32];
    float ring[];
};

static int free_name(const rl_black_box *self, char *path, rl_error *error) {
    for (int number = 1; number <= MOST_FILES; number++) {
        snprintf(path, RL_PATH_SIZE, "%s-%d.blackbox", self->root, number);
        if (!rl_exists(path)) return 1;
    }
    return rl_fail(error, 0, "%d of them exist already", MOST_FILES);
}

static int write_out(const rl_black_box *self) {
    const snapshot *start = self->snapshots + (self->snapshots[self->newer].row ? !self->newer : self->newer);
    size_t size = rl_print_checkpoint(self->controller, start->state, NULL, 0), row_size = self->width * sizeof(float);
    size_t rows = (size_t)(self->count - start->row), first = (size_t)(start->row % self->rows);
    size_t to_end = rows < self->rows - first ? rows : self->rows - first;
    char path[RL_PATH_SIZE], header[8 * (MOST_RECORDS + ALWAYS_KEPT)], *checkpoint = malloc(size), *end = header;
    rl_error error;
    if (!checkpoint) return 0;
    rl_print_checkpoint(self->controller, start->state, checkpoint, size);
    end += sprintf(end, "rotorloop black box 1\n%lu %lu\n1", (unsigned long)size - 1, (unsigned long)rows);
    for (int record = 2; record <= ALWAYS_KEPT; record++) end += sprintf(end, " %d", record);
    for (size_t i = 0; i < self->extra_count; i++) end += sprintf(end, " %d", self->extras[i]);
    *end++ = '\n';
    const rl_piece pieces[] = {
        {header, (size_t)(end - header)},
        {checkpoint, size - 1},
        {self->ring + first * self->width, to_end * row_size},
        {self->ring, (rows - to_end) * row_size},
    };
    int written = free_name(self, path, &error) && rl_write_file(path, pieces, 4, &error);
    free(checkpoint);
    return written;
}

static void watch(void *argument) {
    rl_black_box *self = argument;
    rl_nap();
    if (atomic_load(&self->phase) != FULL) return;
    if (!write_out(self)) rl_remark(self->controller, RL_BOX_LOST, "the black box of a trip could not be written");
    atomic_store(&self->phase, WRITTEN);
}

void rl_black_box_before(rl_black_box *self, const float *swap) {
    int phase = atomic_load_explicit(&self->phase, memory_order_acquire);
    if (phase == WRITTEN) {
        self->count = self->last = self->at = 0;
        atomic_store_explicit(&self->phase, RECORDING, memory_order_relaxed);
    }
    if (phase == FULL || self->last || (self->count && self->count - self->snapshots[self->newer].row < self->before))
        return;
    snapshot *taken = self->snapshots + (self->newer = !self->newer);
    taken->row = self->count;
    memcpy(taken->state, self->controller->state, sizeof taken->state);
    if (!rl_whole(taken->state, RL_AT_STEPS)) taken->state[RL_AT_DT / sizeof(double)] = RECORD(3);
}

/* A trip is a stop that begins with a fault on record, or a new fault while the turbine stops. */
static int trips(rl_black_box *self, const double *state) {
    int faults = rl_faults(self->controller), fresh = faults > self->faults;
    self->faults = faults;
    if (rl_mode(self->controller) != RL_SHUTDOWN) return 0;
    return fresh || (faults && rl_whole(state, RL_AT_SUPERVISOR_ENTERED));
}

static float order(const double *state, size_t i) {
    size_t offset = RL_AT_ORDERS_GIVEN + i * sizeof *state;
    return i ? (float)rl_number(state, offset) : (float)rl_whole(state, offset);
}

void rl_black_box_after(rl_black_box *self, const float *swap) {
    const double *state = self->controller->state;
    int tripped = trips(self, state);
    if (atomic_load_explicit(&self->phase, memory_order_relaxed) != RECORDING) return;
    float *row = self->ring + self->at * self->width;
    memcpy(row, state + RL_AT_FARM_POWER / sizeof *state, FARM_FLOATS * sizeof *row);
    memcpy(row += FARM_FLOATS, swap, ALWAYS_KEPT * sizeof *row);
    for (size_t i = 0; i < self->extra_count; i++) {
        int record = self->extras[i];
        if (record > RL_ALL_RECORDS) {
            row[ALWAYS_KEPT + i] = order(state, (size_t)(record - RL_ALL_RECORDS - 1));
            continue;
        }
        int sized = RECORD(63) > 129 || (self->needs_size && record != RL_PLATFORM_YAW_RECORD);
        int held = record < 129 || (sized && (record == 129 || (float)record <= RECORD(129)));
        row[ALWAYS_KEPT + i] = held ? RECORD(record) : 0;
    }
    self->at = self->at + 1 < self->rows ? self->at + 1 : 0;
    self->count++;
    if (tripped && !self->last) self->last = self->count + self->after;
    if (self->count == self->last) atomic_store_explicit(&self->phase, FULL, memory_order_release);
}

void rl_black_box_break(rl_black_box *self) {
    self->faults = rl_faults(self->controller);
    if (atomic_load(&self->phase) != RECORDING) return;
    if (self->last) atomic_store(&self->phase, FULL);
    else self->count = self->at = 0;
}

void rl_close_black_box(rotorloop *controller) {
    rl_black_box *self = controller->black_box;
    if (!self) return;
    rl_stop_worker(self->worker);
    if (self->last && atomic_load(&self->phase) != WRITTEN) write_out(self);
    free(self);
    controller->black_box = NULL;
}

/* List the records beyond the fixed ones that the kernels may read under these parameters. */
static size_t find_extras(const double *document, int *extras, int *needs_size) {
    static const struct {
        size_t switch_key, first, first_key, count; /* the key holds the first record where `first` is 0 */
    } optional[] = {RL_OPTIONAL_RECORD_TABLE};
    char wanted[RL_ALL_RECORDS + 1] = {0};
    for (size_t i = 0; i < sizeof optional / sizeof *optional; i++) {
        size_t first = optional[i].first ? optional[i].first : (size_t)rl_whole(document, optional[i].first_key);
        if (rl_whole(document, optional[i].switch_key)) memset(wanted + first, 1, optional[i].count);
    }
    *needs_size = wanted[129];
    wanted[129] = wanted[RL_PLATFORM_YAW_RECORD] = 1;
    size_t count = 0;
    for (int record = ALWAYS_KEPT + 1; record <= RL_ALL_RECORDS && count < MOST_RECORDS; record++)
        if (wanted[record]) extras[count++] = record;
    for (int i = 1; rl_whole(document, RL_KEY_AT_ZMQ_ENABLED) && i <= 1 + RL_ORDERS && count < MOST_RECORDS; i++)
        extras[count++] = RL_ALL_RECORDS + i;
    return count;
}

int rl_open_black_box(rotorloop *controller, const char *root, double step, double before, double after,
                      rl_error *error) {
    int extras[MOST_RECORDS] = {0}, needs_size;
    size_t extra_count = find_extras(controller->document, extras, &needs_size);
    size_t width = FARM_FLOATS + ALWAYS_KEPT + extra_count;
    rl_close_black_box(controller);
    if (!(before > 0 && after >= 0)) return rl_fail(error, 0, "the black box needs a positive time to keep");
    before = fmax(round(before / step), 1), after = round(after / step);
    double bytes = (2 * before + after) * (double)(width * sizeof(float));
    if (!(bytes <= LARGEST_RING))
        return rl_fail(error, 0, "the black box would pass its limit of %d MiB; keep fewer seconds",
                       LARGEST_RING >> 20);
    rl_black_box *self = calloc(1, sizeof *self + (size_t)bytes);
    if (!self) return rl_fail(error, 0, "the black box does not fit in memory");
    rl_touch(self, sizeof *self + (size_t)bytes);
    self->controller = controller, self->width = width, self->extra_count = extra_count;
    self->needs_size = needs_size;
    self->before = (size_t)before, self->after = (size_t)after, self->rows = 2 * self->before + self->after;
    self->faults = rl_faults(controller);
    memcpy(self->extras, extras, sizeof extras);
    snprintf(self->root, sizeof self->root, "%s", root && *root ? root : "rotorloop");

    char path[RL_PATH_SIZE];
    rl_error cause;
    if (!free_name(self, path, &cause) || !rl_write_file(path, NULL, 0, &cause))
        rl_fail(error, 0, "the black box %.200s: %.150s", path, cause.cause);
    else if ((self->worker = rl_start_worker(watch, self, error)))
        return controller->black_box = self, 1;
    free(self);
    return 0;
}
