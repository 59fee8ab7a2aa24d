/* Where avrSWAP holds each member of the two structures of rotorloop.h. */
#ifndef RL_API_H
#define RL_API_H

#include "instance.h"

typedef struct {
    int record; /* 0 for a demand that only the state holds, at `offset` */
    size_t offset;
} rl_demand_place;

enum {
    RL_MEASUREMENT_COUNT = sizeof(rotorloop_measurements) / sizeof(double),
    RL_DEMAND_COUNT = sizeof(rotorloop_demands) / sizeof(double),
};

static const int rl_measured_records[] = {RL_MEASURED_RECORDS}; /* 0 where a key names the record */
static const rl_demand_place rl_demand_places[] = {RL_DEMAND_TABLE};
_Static_assert(sizeof rl_measured_records / sizeof *rl_measured_records == RL_MEASUREMENT_COUNT, "one for each");
_Static_assert(sizeof rl_demand_places / sizeof *rl_demand_places == RL_DEMAND_COUNT, "one for each");

#endif
