/* Set-points from a plant controller, over UDP. A worker receives them, so a step never sees the network. */
#include "sockets.h"

#include <stdlib.h>

#include "frame.h"
#include "listener.h"
#include "worker.h"

struct rl_listener {
    rotorloop *controller;
    rl_socket socket;
    rl_worker *worker;
};

static void receive(void *argument) {
    rl_listener *self = argument;
    rl_frame frame;
    struct sockaddr_in sender;
    socklen_t size = sizeof sender;
    if (!rl_await(self->socket, RL_NAP_MS)) return;
    long got = (long)recvfrom(self->socket, (char *)&frame, sizeof frame, 0, (struct sockaddr *)&sender, &size);
    if (got < 0 || rl_frame_check(&frame, (size_t)got) != RL_SETPOINTS) return;
    rl_obey(self->controller, &frame.as.setpoints);
    unsigned short length = (unsigned short)rl_frame_seal(&frame, RL_RECEIPT, 0, frame.sequence);
    sendto(self->socket, (const char *)&frame, length, 0, (struct sockaddr *)&sender, size);
}

void rl_close_listener(rotorloop *controller) {
    rl_listener *self = controller->listener;
    if (!self) return;
    rl_stop_worker(self->worker);
    if (self->socket != RL_NO_SOCKET) rl_close(self->socket);
    free(self);
    controller->listener = NULL;
}

int rl_open_listener(rotorloop *controller, const char *address, int port, rl_error *error) {
    rl_close_listener(controller);
    rl_listener *self = controller->listener = calloc(1, sizeof *self);
    if (!self) return rl_fail(error, 0, "the listener does not fit in memory");
    self->controller = controller;
    self->socket = rl_bind(SOCK_DGRAM, address, &port, error);
    if (self->socket != RL_NO_SOCKET && (self->worker = rl_start_worker(receive, self, error))) return port;
    rl_close_listener(controller);
    return 0;
}
