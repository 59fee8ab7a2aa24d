/* Set-points from a plant controller, over UDP. */
#ifndef RL_LISTENER_H
#define RL_LISTENER_H

#include "instance.h"

/* As rotorloop_listen. Closing what is not open does nothing. */
int rl_open_listener(rotorloop *self, const char *address, int port, rl_error *error);
void rl_close_listener(rotorloop *self);

#endif
