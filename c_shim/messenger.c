#include "messenger.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "worker.h"

enum { ZMQ_REQ = 3, ZMQ_LINGER = 17, ZMQ_RCVTIMEO = 27, ZMQ_SNDTIMEO = 28, ZMQ_IMMEDIATE = 39 }; /* of zmq.h */
static const double GRACE = 0.5; /* s to wait for the answer to the last message */

#ifdef _WIN32
#include <windows.h>

static void *load_library(const char *name, rl_error *error) {
    HMODULE library = LoadLibraryExA(name, NULL, strpbrk(name, "/\\") ? LOAD_WITH_ALTERED_SEARCH_PATH : 0);
    if (!library) rl_fail(error, 0, "%.150s, or a library that it needs, gives error %lu", name, GetLastError());
    return library;
}

static int find_function(void *library, const char *name, void *place) {
    FARPROC function = GetProcAddress(library, name);
    return memcpy(place, &function, sizeof function), function != NULL;
}
#else
#include <dlfcn.h>

static void *load_library(const char *name, rl_error *error) {
    void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    if (!library) rl_fail(error, 0, "%s", dlerror());
    return library;
}

static int find_function(void *library, const char *name, void *place) {
    void *function = dlsym(library, name);
    return memcpy(place, &function, sizeof function), function != NULL;
}
#endif

static const char *const USUAL_NAMES[] = {
#if defined _WIN32
    "libzmq.dll", "zmq.dll",
#elif defined __APPLE__
    "libzmq.5.dylib", "/opt/homebrew/lib/libzmq.5.dylib", "/usr/local/lib/libzmq.5.dylib",
#else
    "libzmq.so.5", "libzmq.so",
#endif
};

static void *find_libzmq(rl_error *error) {
    const char *named = getenv("ROTORLOOP_LIBZMQ");
    rl_error cause;
    void *library = NULL;
    if (named && *named) {
        if (!(library = load_library(named, &cause)))
            rl_fail(error, 0, "zmq.enabled needs libzmq, but the file that ROTORLOOP_LIBZMQ names cannot be loaded: "
                    "%.200s. Name another, or unset it to take the system's", cause.cause);
        return library;
    }
    for (size_t i = 0; !library && i < sizeof USUAL_NAMES / sizeof *USUAL_NAMES; i++)
        library = load_library(USUAL_NAMES[i], &cause);
    if (!library)
        rl_fail(error, 0, "zmq.enabled needs %s, which the system does not find. Install it (apt install libzmq5), or "
                "set ROTORLOOP_LIBZMQ to the path of one; pyzmq has one in site-packages/pyzmq.libs", *USUAL_NAMES);
    return library;
}

static int load(rl_zmq *zmq, rl_error *error) {
    const struct {
        const char *name;
        void *place;
    } wanted[] = {
        {"zmq_ctx_new", &zmq->ctx_new},       {"zmq_ctx_term", &zmq->ctx_term}, {"zmq_socket", &zmq->socket},
        {"zmq_setsockopt", &zmq->setsockopt}, {"zmq_close", &zmq->close},       {"zmq_connect", &zmq->connect},
        {"zmq_errno", &zmq->error_number},    {"zmq_send", &zmq->send},         {"zmq_recv", &zmq->recv},
        {"zmq_strerror", &zmq->strerror},
    };
    void *library = find_libzmq(error);
    for (size_t i = 0; library && i < sizeof wanted / sizeof *wanted; i++)
        if (!find_function(library, wanted[i].name, wanted[i].place))
            return rl_fail(error, 0, "what was loaded as libzmq has no %s. Set ROTORLOOP_LIBZMQ to the path of "
                           "libzmq 4 or later", wanted[i].name);
    return library != NULL;
}

void rl_close_messenger(rl_messenger *self) {
    if (self->socket) self->zmq.close(self->socket);
    while (self->context && self->zmq.ctx_term(self->context) && self->zmq.error_number() == EINTR) continue;
    self->socket = self->context = NULL;
}

static int give_up(rl_messenger *self, rl_error *error) {
    rl_fail(error, 0, "ZeroMQ cannot use zmq.address, %.200s: %s. It needs the form tcp://localhost:5555",
            self->address, self->zmq.strerror(self->zmq.error_number()));
    rl_close_messenger(self);
    return 0;
}

static int set(const rl_messenger *self, int option, int value) {
    return !self->zmq.setsockopt(self->socket, option, &value, sizeof value);
}

/* With ZMQ_IMMEDIATE a request leaves only once a server is there, which tells an absent one from a silent one. */
int rl_open_messenger(rl_messenger *self, const char *address, double timeout, rl_error *error) {
    self->address = address, self->timeout = timeout;
    if (!load(&self->zmq, error)) return 0;
    if (!(self->context = self->zmq.ctx_new()) || !(self->socket = self->zmq.socket(self->context, ZMQ_REQ))) {
        rl_fail(error, 0, "ZeroMQ gives no socket: %s", self->zmq.strerror(self->zmq.error_number()));
        return rl_close_messenger(self), 0;
    }
    int ready = set(self, ZMQ_LINGER, 0) && set(self, ZMQ_IMMEDIATE, 1) && set(self, ZMQ_SNDTIMEO, RL_NAP_MS) &&
                set(self, ZMQ_RCVTIMEO, RL_NAP_MS);
    return (ready && !self->zmq.connect(self->socket, address)) || give_up(self, error);
}

static int may_go_on(const rl_messenger *self) {
    int number = self->zmq.error_number();
    return number == EAGAIN || number == EINTR;
}

static int send_by(rl_messenger *self, double deadline, const char *request, size_t size, rl_error *error) {
    while (self->zmq.send(self->socket, request, size, 0) < 0) {
        if (!may_go_on(self)) return give_up(self, error);
        if (rl_seconds() >= deadline)
            return rl_fail(error, 0, "no ZeroMQ server was found at %.200s within %g s. Start it, or correct "
                           "zmq.address, or raise zmq.timeout", self->address, self->timeout);
    }
    return 1;
}

static int receive_by(rl_messenger *self, double deadline, char *reply, size_t room, rl_error *error) {
    int got;
    while ((got = self->zmq.recv(self->socket, reply, room - 1, 0)) < 0) {
        if (!may_go_on(self)) return give_up(self, error);
        if (rl_seconds() >= deadline)
            return rl_fail(error, 0, "the ZeroMQ server at %.200s did not answer within %g s. See whether it has "
                           "failed, or raise zmq.timeout", self->address, self->timeout);
    }
    if ((size_t)got < room) return reply[got] = 0, 1;
    return rl_fail(error, 0, "the ZeroMQ server at %.200s sent %d bytes, which are no set-points", self->address, got);
}

int rl_ask(rl_messenger *self, const char *request, size_t size, char *reply, size_t room, rl_error *error) {
    double deadline = rl_seconds() + self->timeout;
    return send_by(self, deadline, request, size, error) && receive_by(self, deadline, reply, room, error);
}

/* ROSCO's server closes as soon as it has answered the last turbine, and that answer is often lost. */
int rl_take_leave(rl_messenger *self, const char *request, size_t size, rl_error *error) {
    char reply[2];
    rl_error unanswered;
    if (!send_by(self, rl_seconds() + self->timeout, request, size, error)) return 0;
    set(self, ZMQ_LINGER, (int)(1e3 * self->timeout));
    receive_by(self, rl_seconds() + GRACE, reply, sizeof reply, &unanswered);
    return 1;
}
