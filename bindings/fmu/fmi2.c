/* The entry points of FMI 2.0 for co-simulation. Its Boolean and its enumerations are int. */
#include <stdlib.h>

#include "unit.h"

typedef void logger(void *environment, const char *name, int status, const char *category, const char *format, ...);
typedef struct {
    logger *log;
    void (*allocate)(void), (*release)(void), (*step_finished)(void), *environment;
} callbacks;
enum { CO_SIMULATION = 1 };

static void tell(const unit *self, int status, const char *text) {
    const char *category = status == FMI_ERROR ? "logStatusError" : "logStatusWarning";
    if (self->callback) ((logger *)self->callback)(self->environment, self->name, status, category, "%s", text);
}

static int hexadecimal(char c) { return c && strchr("0123456789abcdefABCDEF", c); }

/* Importers spell a file's URI with one slash or three, or with localhost. */
static const char *path_of(const char *uri, char *path) {
    if (!uri) return NULL;
    if (!strncmp(uri, "file:", 5)) uri += 5;
    if (!strncmp(uri, "//localhost/", 12)) uri += 11;
    if (!strncmp(uri, "///", 3)) uri += 2;
#ifdef _WIN32
    if (uri[0] == '/' && uri[1] && uri[2] == ':') uri++;
#endif
    size_t length = 0;
    for (; *uri && length < RL_PATH_SIZE - 1; uri++) {
        int escaped = *uri == '%' && hexadecimal(uri[1]) && hexadecimal(uri[2]);
        path[length++] = escaped ? (char)strtol((char[]){uri[1], uri[2], 0}, NULL, 16) : *uri;
        uri += 2 * escaped;
    }
    path[length] = 0;
    return path;
}

ENTRY(const char *, fmi2GetTypesPlatform, void) { return "default"; }
ENTRY(const char *, fmi2GetVersion, void) { return "2.0"; }
ENTRY(int, fmi2SetDebugLogging, void) { return FMI_OK; }

ENTRY(unit *, fmi2Instantiate, const char *name, int type, const char *guid, const char *resources,
      const callbacks *c) {
    char path[RL_PATH_SIZE];
    return unit_create(name, guid, path_of(resources, path), type == CO_SIMULATION, tell,
                       c ? (void (*)(void))c->log : NULL, c ? c->environment : NULL);
}

ENTRY(int, fmi2SetupExperiment, unit *self, int has_tolerance, double tolerance, double start) {
    return (void)has_tolerance, (void)tolerance, unit_begin(self, start);
}

ENTRY(void, fmi2FreeInstance, unit *self) { unit_destroy(self); }
ENTRY(int, fmi2EnterInitializationMode, void) { return FMI_OK; }
ENTRY(int, fmi2ExitInitializationMode, void) { return FMI_OK; }
ENTRY(int, fmi2Terminate, void) { return FMI_OK; }
ENTRY(int, fmi2Reset, unit *self) { return unit_reset(self); }
ENTRY(int, fmi2DoStep, unit *self, double time, double interval) { return unit_advance(self, time, interval); }
ENTRY(int, fmi2GetReal, unit *self, const uint32_t *at, size_t n, double *values) {
    return unit_get(self, at, n, values);
}
ENTRY(int, fmi2SetReal, unit *self, const uint32_t *at, size_t n, double *values) {
    return unit_set(self, at, n, values);
}

ENTRY(int, fmi2GetFMUstate, unit *self, unit_state **state) { return unit_save(self, state); }
ENTRY(int, fmi2SetFMUstate, unit *self, unit_state *state) { return unit_restore(self, state); }
ENTRY(int, fmi2FreeFMUstate, unit *self, unit_state **state) { return (void)self, unit_forget(state); }
ENTRY(int, fmi2SerializedFMUstateSize, unit *self, unit_state *s, size_t *size) {
    return (void)self, unit_size(s, size);
}
ENTRY(int, fmi2SerializeFMUstate, unit *self, unit_state *s, char *to, size_t n) {
    return unit_serialise(self, s, to, n);
}
ENTRY(int, fmi2DeSerializeFMUstate, unit *self, char *from, size_t n, unit_state **s) {
    return unit_deserialise(self, from, n, s);
}

/* The standard's answer where a status is not available. */
#define NO_STATUS(name) ENTRY(int, name, void) { return FMI_DISCARD; }
NO_STATUS(fmi2GetStatus) NO_STATUS(fmi2GetRealStatus) NO_STATUS(fmi2GetIntegerStatus) NO_STATUS(fmi2GetBooleanStatus)
NO_STATUS(fmi2GetStringStatus)

NO_SUCH_VARIABLES(fmi2GetInteger) NO_SUCH_VARIABLES(fmi2GetBoolean) NO_SUCH_VARIABLES(fmi2GetString)
NO_SUCH_VARIABLES(fmi2SetInteger) NO_SUCH_VARIABLES(fmi2SetBoolean) NO_SUCH_VARIABLES(fmi2SetString)

UNSUPPORTED(fmi2GetDirectionalDerivative) UNSUPPORTED(fmi2SetRealInputDerivatives)
UNSUPPORTED(fmi2GetRealOutputDerivatives) UNSUPPORTED(fmi2CancelStep)
