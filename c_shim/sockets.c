#include "sockets.h"

#include <errno.h>
#include <string.h>

#ifdef _WIN32
static void prepare(void) { WSAStartup(MAKEWORD(2, 2), &(WSADATA){0}); }
static const char *cause(void) { return WSAGetLastError() == WSAEADDRINUSE ? "it is in use" : "the system refuses"; }
int rl_never_block(rl_socket socket) { return !ioctlsocket(socket, (long)FIONBIO, &(u_long){1}); }
void rl_close(rl_socket socket) { closesocket(socket); }
#define poll WSAPoll
#else
#include <fcntl.h>
#include <unistd.h>

static void prepare(void) {}
static const char *cause(void) { return errno == EADDRINUSE ? "it is in use" : strerror(errno); }
int rl_never_block(rl_socket socket) {
    return !fcntl(socket, F_SETFL, O_NONBLOCK) && !fcntl(socket, F_SETFD, FD_CLOEXEC);
}
void rl_close(rl_socket socket) { close(socket); }
#endif

int rl_await(rl_socket socket, int milliseconds) {
    return poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, milliseconds) > 0;
}

int rl_address(const char *host, int port, struct sockaddr_in *address, rl_error *error) {
    prepare();
    if (port < 0 || port > 65535) return rl_fail(error, 0, "a port must be from 0 to 65535, not %d", port);
    if (!host || !strcmp(host, "localhost")) host = RL_LOOPBACK;
    *address = (struct sockaddr_in){.sin_family = AF_INET, .sin_port = htons((unsigned short)port)};
    if (inet_pton(AF_INET, host, &address->sin_addr) == 1) return 1;
    return rl_fail(error, 0, "'%.60s' is no IPv4 address such as " RL_LOOPBACK, host);
}

rl_socket rl_bind(int type, const char *host, int *port, rl_error *error) {
    struct sockaddr_in address;
    socklen_t size = sizeof address;
    if (!rl_address(host, *port, &address, error)) return RL_NO_SOCKET;
    rl_socket made = socket(AF_INET, type, 0);
    int stream = type == SOCK_STREAM; /* its port would stay taken for a minute after a run */
    if (made != RL_NO_SOCKET && !setsockopt(made, SOL_SOCKET, SO_REUSEADDR, (const char *)&stream, sizeof stream) &&
        !bind(made, (struct sockaddr *)&address, size) && !(stream && listen(made, 8)) && rl_never_block(made) &&
        !getsockname(made, (struct sockaddr *)&address, &size)) {
        *port = ntohs(address.sin_port);
        return made;
    }
    rl_fail(error, 0, "cannot listen on %s port %d of %s: %s", stream ? "TCP" : "UDP", *port, host ? host : RL_LOOPBACK,
            cause());
    if (made != RL_NO_SOCKET) rl_close(made);
    return RL_NO_SOCKET;
}
