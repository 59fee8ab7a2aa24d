/* What FMI 2 and 3 have in common: a controller with numbered variables, and a clock. */
#ifndef UNIT_H
#define UNIT_H

#include "frame.h"
#include "instance.h"
#include "unit_facts.h" /* generated: UNIT_TOKEN, UNIT_STEP and the value references UNIT_FIRST_* */

enum { FMI_OK = 0, FMI_WARNING = 1, FMI_DISCARD = 2, FMI_ERROR = 3 };

typedef struct unit unit;
typedef void unit_logger(const unit *self, int status, const char *text);

struct unit {
    struct unit_values {
        rotorloop_measurements measured;
        rl_setpoints setpoints;
        rotorloop_demands demands;
        double mode, faulted;
        double step, start, time;
    } values;
    rotorloop *controller; /* NULL until its first step */
    rotorloop *preview;    /* gives the outputs before that */
    char *parameters, *name;
    unit_logger *log;
    void (*callback)(void), *environment;
};

/* A state is one block of memory, so that it is its own serialisation. */
typedef struct {
    uint64_t size;
    struct unit_values values;
    char checkpoint[];
} unit_state;

unit *unit_create(const char *name, const char *token, const char *folder, int wants_co_simulation, unit_logger *log,
                  void (*callback)(void), void *environment);
void unit_destroy(unit *self);
int unit_reset(unit *self);
int unit_begin(unit *self, double time);
int unit_get(unit *self, const uint32_t *references, size_t count, double *values);
int unit_set(unit *self, const uint32_t *references, size_t count, const double *values);
int unit_advance(unit *self, double time, double interval);
int unit_refuse(const unit *self, const char *text);

int unit_save(const unit *self, unit_state **state);
int unit_restore(unit *self, const unit_state *state);
int unit_forget(unit_state **state);
int unit_size(const unit_state *state, size_t *size);
int unit_serialise(const unit *self, const unit_state *state, char *bytes, size_t size);
int unit_deserialise(const unit *self, const char *bytes, size_t size, unit_state **state);

/* An entry point declares only the leading arguments that it uses, which every calling convention of FMI allows. */
#define ENTRY(type, name, ...) type name(__VA_ARGS__); type name(__VA_ARGS__)
#define UNSUPPORTED(name) ENTRY(int, name, const unit *self) { return unit_refuse(self, #name " is not supported"); }
#define NO_SUCH_VARIABLES(name) \
    ENTRY(int, name, const unit *self, const uint32_t *references, size_t count) { \
        return (void)references, count ? unit_refuse(self, #name ": every variable is a 64-bit real") : FMI_OK; \
    }

#endif
