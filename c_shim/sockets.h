/* IPv4 sockets that never block, on any system. Include this first. */
#ifndef RL_SOCKETS_H
#define RL_SOCKETS_H

#ifdef _WIN32
#include <winsock2.h>
#include <ws2tcpip.h>
typedef SOCKET rl_socket;
#else
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif
#include <arpa/inet.h>
#include <poll.h>
#include <sys/socket.h>
typedef int rl_socket;
#endif

#include "text.h"

#define RL_NO_SOCKET ((rl_socket)-1)
#define RL_LOOPBACK "127.0.0.1"

/* `host` is a numeric address, so nothing is looked up; NULL is loopback. Returns 0 on an error. */
int rl_address(const char *host, int port, struct sockaddr_in *address, rl_error *error);

/* Return a bound SOCK_DGRAM or a listening SOCK_STREAM. With a `port` of 0 the system picks one, and it is stored. */
rl_socket rl_bind(int type, const char *host, int *port, rl_error *error);

int rl_never_block(rl_socket socket);
int rl_await(rl_socket socket, int milliseconds); /* whether there is something to read */
void rl_close(rl_socket socket);

#endif
