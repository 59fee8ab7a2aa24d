/* The entry points of FMI 3.0 for co-simulation. */
#include <stdbool.h>

#include "unit.h"

typedef void logger(void *environment, int status, const char *category, const char *text);

static void tell(const unit *self, int status, const char *text) {
    const char *category = status == FMI_ERROR ? "logStatusError" : "logStatusWarning";
    if (self->callback) ((logger *)self->callback)(self->environment, status, category, text);
}

ENTRY(const char *, fmi3GetVersion, void) { return "3.0"; }
ENTRY(int, fmi3SetDebugLogging, void) { return FMI_OK; }
ENTRY(unit *, fmi3InstantiateModelExchange, void) { return NULL; }
ENTRY(unit *, fmi3InstantiateScheduledExecution, void) { return NULL; }

ENTRY(unit *, fmi3InstantiateCoSimulation, const char *name, const char *token, const char *resources, bool visible,
      bool logging, bool events, bool early_return, const uint32_t *intermediate, size_t intermediate_count,
      void *environment, logger *log) {
    (void)visible, (void)logging, (void)events, (void)early_return, (void)intermediate, (void)intermediate_count;
    return unit_create(name, token, resources, true, tell, (void (*)(void))log, environment);
}

ENTRY(int, fmi3EnterInitializationMode, unit *self, bool has_tolerance, double tolerance, double start) {
    return (void)has_tolerance, (void)tolerance, unit_begin(self, start);
}

ENTRY(int, fmi3DoStep, unit *self, double time, double interval, bool final, bool *has_event, bool *terminates,
      bool *returned_early, double *reached) {
    int status = ((void)final, unit_advance(self, time, interval));
    *has_event = *terminates = *returned_early = false, *reached = self->values.time;
    return status;
}

ENTRY(int, fmi3GetFloat64, unit *self, const uint32_t *at, size_t count, double *values, size_t room) {
    return room == count ? unit_get(self, at, count, values) : unit_refuse(self, "every variable is one number");
}

ENTRY(int, fmi3SetFloat64, unit *self, const uint32_t *at, size_t count, const double *values, size_t room) {
    return room == count ? unit_set(self, at, count, values) : unit_refuse(self, "every variable is one number");
}

ENTRY(void, fmi3FreeInstance, unit *self) { unit_destroy(self); }
ENTRY(int, fmi3ExitInitializationMode, void) { return FMI_OK; }
ENTRY(int, fmi3Terminate, void) { return FMI_OK; }
ENTRY(int, fmi3Reset, unit *self) { return unit_reset(self); }

ENTRY(int, fmi3GetFMUState, unit *self, unit_state **state) { return unit_save(self, state); }
ENTRY(int, fmi3SetFMUState, unit *self, unit_state *state) { return unit_restore(self, state); }
ENTRY(int, fmi3FreeFMUState, unit *self, unit_state **state) { return (void)self, unit_forget(state); }
ENTRY(int, fmi3SerializedFMUStateSize, unit *self, unit_state *s, size_t *size) {
    return (void)self, unit_size(s, size);
}
ENTRY(int, fmi3SerializeFMUState, unit *self, unit_state *s, char *to, size_t n) {
    return unit_serialise(self, s, to, n);
}
ENTRY(int, fmi3DeserializeFMUState, unit *self, char *from, size_t n, unit_state **s) {
    return unit_deserialise(self, from, n, s);
}

NO_SUCH_VARIABLES(fmi3GetFloat32) NO_SUCH_VARIABLES(fmi3GetInt8) NO_SUCH_VARIABLES(fmi3GetUInt8)
NO_SUCH_VARIABLES(fmi3GetInt16) NO_SUCH_VARIABLES(fmi3GetUInt16) NO_SUCH_VARIABLES(fmi3GetInt32)
NO_SUCH_VARIABLES(fmi3GetUInt32) NO_SUCH_VARIABLES(fmi3GetInt64) NO_SUCH_VARIABLES(fmi3GetUInt64)
NO_SUCH_VARIABLES(fmi3GetBoolean) NO_SUCH_VARIABLES(fmi3GetString) NO_SUCH_VARIABLES(fmi3GetBinary)
NO_SUCH_VARIABLES(fmi3GetClock) NO_SUCH_VARIABLES(fmi3SetFloat32) NO_SUCH_VARIABLES(fmi3SetInt8)
NO_SUCH_VARIABLES(fmi3SetUInt8) NO_SUCH_VARIABLES(fmi3SetInt16) NO_SUCH_VARIABLES(fmi3SetUInt16)
NO_SUCH_VARIABLES(fmi3SetInt32) NO_SUCH_VARIABLES(fmi3SetUInt32) NO_SUCH_VARIABLES(fmi3SetInt64)
NO_SUCH_VARIABLES(fmi3SetUInt64) NO_SUCH_VARIABLES(fmi3SetBoolean) NO_SUCH_VARIABLES(fmi3SetString)
NO_SUCH_VARIABLES(fmi3SetBinary) NO_SUCH_VARIABLES(fmi3SetClock)

UNSUPPORTED(fmi3EnterEventMode) UNSUPPORTED(fmi3GetNumberOfVariableDependencies)
UNSUPPORTED(fmi3GetVariableDependencies) UNSUPPORTED(fmi3GetDirectionalDerivative)
UNSUPPORTED(fmi3GetAdjointDerivative) UNSUPPORTED(fmi3EnterConfigurationMode) UNSUPPORTED(fmi3ExitConfigurationMode)
UNSUPPORTED(fmi3GetIntervalDecimal) UNSUPPORTED(fmi3GetIntervalFraction) UNSUPPORTED(fmi3GetShiftDecimal)
UNSUPPORTED(fmi3GetShiftFraction) UNSUPPORTED(fmi3SetIntervalDecimal) UNSUPPORTED(fmi3SetIntervalFraction)
UNSUPPORTED(fmi3SetShiftDecimal) UNSUPPORTED(fmi3SetShiftFraction) UNSUPPORTED(fmi3EvaluateDiscreteStates)
UNSUPPORTED(fmi3UpdateDiscreteStates) UNSUPPORTED(fmi3EnterContinuousTimeMode)
UNSUPPORTED(fmi3CompletedIntegratorStep) UNSUPPORTED(fmi3SetTime) UNSUPPORTED(fmi3SetContinuousStates)
UNSUPPORTED(fmi3GetContinuousStateDerivatives) UNSUPPORTED(fmi3GetEventIndicators)
UNSUPPORTED(fmi3GetContinuousStates) UNSUPPORTED(fmi3GetNominalsOfContinuousStates)
UNSUPPORTED(fmi3GetNumberOfEventIndicators) UNSUPPORTED(fmi3GetNumberOfContinuousStates)
UNSUPPORTED(fmi3EnterStepMode) UNSUPPORTED(fmi3GetOutputDerivatives) UNSUPPORTED(fmi3ActivateModelPartition)
