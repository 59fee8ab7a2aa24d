/* rotorloop's C API, for hosts that have no avrSWAP. Units are SI, angles are in radians, and signs are OpenFAST's.
 *
 * Controllers share nothing, so each may run on any thread. Calls on one controller must not overlap, except for
 * rotorloop_set_farm and the two stops. A function that can fail returns NULL or 0, and writes the file, line
 * and cause into `message`, which has `room` bytes and may be NULL. Only such functions and rotorloop_destroy allocate,
 * block or call the system. Destroy every controller before unloading the library: one may have a thread running in it.
 *
 * The two structures keep their layout in later releases. Further signals travel through rotorloop_records.
 */
#ifndef ROTORLOOP_H
#define ROTORLOOP_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rotorloop rotorloop;

/* Leave at zero what the turbine does not measure, and give NaN for a measurement that has failed. */
typedef struct {
    double generator_speed;                 /* Generator speed [rad/s] */
    double rotor_speed;                     /* Rotor speed [rad/s] */
    double azimuth;                         /* Azimuth of blade 1, from pointing up [rad] */
    double generator_torque;                /* Generator torque [N m] */
    double pitch[3];                        /* Pitch of each blade [rad] */
    double root_moment[3];                  /* Root moment out of plane [N m] */
    double in_plane_moment[3];              /* Root moment in plane [N m] */
    double fore_aft_acceleration;           /* Of the tower top, downwind along the nacelle [m/s^2] */
    double side_acceleration;               /* Of the tower top, to the left across the nacelle [m/s^2] */
    double hub_wind;                        /* The anemometer's wind; 0 without one [m/s] */
    double yaw_error;                       /* The wind's direction less the nacelle's [rad] */
    double heading;                         /* The nacelle's direction [rad] */
    double demanded_power;                  /* Limit of the power; 0 is none [W] */
    double spare_moment[3];                 /* Root moment from a second set, if faults.spare_moment_record is set [N m] */
    double nacelle_angular_acceleration[3]; /* Roll, nod and yaw [rad/s^2] */
    double line_pressure;                   /* Pressure of a hydrostatic drive train [Pa] */
} rotorloop_measurements;

typedef struct {
    double pitch[3];                        /* Pitch demand of each blade [rad] */
    double pitch_rate[3];                   /* The same, for an actuator that takes a rate [rad/s] */
    double collective_pitch;                /* Collective pitch demand [rad] */
    double generator_torque;                /* Generator torque demand [N m] */
    double yaw_rate;                        /* Yaw rate demand [rad/s] */
    double flap[3];                         /* Flap demand of each blade */
    double contactor;                       /* 1 while the generator is to be connected */
    double brake;                           /* 1 while the shaft brake is to be on */
    double displacement;                    /* Of a hydrostatic drive train's motor [m^3/rad] */
} rotorloop_demands;

/* Make a controller from a parameter file, or from its content. It will be called every `step` seconds. */
rotorloop *rotorloop_create(const char *path, double step, char *message, size_t room);
rotorloop *rotorloop_create_from_text(const char *text, size_t size, double step, char *message, size_t room);
void rotorloop_destroy(rotorloop *controller);

/* Advance by one step. The first one starts bumplessly from its measurements. */
void rotorloop_step(rotorloop *controller, const rotorloop_measurements *measured, rotorloop_demands *demands);

/* Return the next warning that has not been given yet, or NULL. The text lasts as long as the library. */
const char *rotorloop_next_notice(rotorloop *controller);

/* Give the plant controller's set-points: a power limit in W (0 for none), a yaw offset and a pitch offset.
 * Any thread may call this at any time; neither it nor the step ever waits. They hold from the next step on. */
void rotorloop_set_farm(rotorloop *controller, double power, double yaw_offset, double pitch_offset);

/* Ask in the same way for a normal stop, or with 0 let the turbine start again. */
void rotorloop_request_stop(rotorloop *controller, int stop);

/* Ask in the same way for an emergency stop, at the largest pitch rate. It cannot be taken back. */
void rotorloop_emergency_stop(rotorloop *controller);

/* Take those set-points from UDP frames, on a thread of the library's. `address` is IPv4, or NULL for loopback.
 * Returns the port; for 0 the system picks one. */
int rotorloop_listen(rotorloop *controller, const char *address, int port, char *message, size_t room);

/* Keep at least `before` seconds of steps. `after` seconds past a trip, a thread of the library's writes them to
 * ROOT-1.blackbox, or the next number that is free. rotorloop_destroy writes what is pending. */
int rotorloop_keep_black_box(rotorloop *controller, const char *root, double before, double after, char *message,
                             size_t room);

/* Log channels are numbered from 0, and their numbers may change with the release. An unknown one is -1, NULL or NaN. */
int rotorloop_channel_count(void);
int rotorloop_channel_index(const char *name);
const char *rotorloop_channel_name(int index);
const char *rotorloop_channel_unit(int index);
double rotorloop_channel(const rotorloop *controller, int index);
void rotorloop_channels(const rotorloop *controller, double *values); /* all of them */

/* Return a number, flag or choice of the parameter file in SI, by its key ("actuator.max_rate_deg_s"), or NaN. */
double rotorloop_parameter(const rotorloop *controller, const char *key);

/* Return the avrSWAP array of 3000 records behind rotorloop_step, for signals that the structures do not name.
 * rotorloop_step_records advances on that array alone. */
float *rotorloop_records(rotorloop *controller);
void rotorloop_step_records(rotorloop *controller);

/* Write a checkpoint, which holds the parameters and the step too, and continue from one bit for bit. */
int rotorloop_save(const rotorloop *controller, const char *path, char *message, size_t room);
rotorloop *rotorloop_load(const char *path, char *message, size_t room);

/* The same in memory. Saving returns the size that it needs, and has written the checkpoint if that fits in `size`. */
size_t rotorloop_save_to_text(const rotorloop *controller, char *text, size_t size);
rotorloop *rotorloop_load_from_text(const char *text, size_t size, char *message, size_t room);

#ifdef __cplusplus
}
#endif

#endif
