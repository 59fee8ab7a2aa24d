/* A request and its reply over ZeroMQ. libzmq is loaded by the first one to open, and then stays. */
#ifndef RL_MESSENGER_H
#define RL_MESSENGER_H

#include "text.h"

typedef struct {
    void *(*ctx_new)(void);
    int (*ctx_term)(void *context);
    void *(*socket)(void *context, int type);
    int (*close)(void *socket);
    int (*setsockopt)(void *socket, int option, const void *value, size_t size);
    int (*connect)(void *socket, const char *address);
    int (*send)(void *socket, const void *bytes, size_t size, int flags);
    int (*recv)(void *socket, void *bytes, size_t room, int flags);
    int (*error_number)(void);
    const char *(*strerror)(int number);
} rl_zmq;

typedef struct {
    rl_zmq zmq;
    void *context, *socket; /* NULL while it is closed */
    const char *address;
    double timeout;
} rl_messenger;

/* It waits for no server yet. `address` must outlast it. */
int rl_open_messenger(rl_messenger *self, const char *address, double timeout, rl_error *error);

/* Wait for the reply, for the timeout at most, and end it with a NUL. After a failure, close it. */
int rl_ask(rl_messenger *self, const char *request, size_t size, char *reply, size_t room, rl_error *error);

/* Send a last request, whose reply does not count. Then close it. */
int rl_take_leave(rl_messenger *self, const char *request, size_t size, rl_error *error);

/* Closing what is not open does nothing. Never call it while the process ends, when libzmq may be gone. */
void rl_close_messenger(rl_messenger *self);

#endif
