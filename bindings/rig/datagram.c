/* Frames with the time at which the system received them, which may be well before anyone looks. */
#include "rig.h"

void stamp_arrivals(rl_socket socket) { setsockopt(socket, SOL_SOCKET, SO_TIMESTAMPNS, &(int){1}, sizeof(int)); }

ssize_t read_datagram(rl_socket socket, rl_frame *frame, struct sockaddr_in *sender, int64_t *arrival) {
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timespec))];
    struct msghdr message = {
        .msg_name = sender, .msg_namelen = sizeof *sender, .msg_iov = &(struct iovec){frame, sizeof *frame},
        .msg_iovlen = 1, .msg_control = control, .msg_controllen = sizeof control,
    };
    ssize_t size = recvmsg(socket, &message, 0);
    if (size < 0) return size;
    *arrival = nanoseconds(CLOCK_MONOTONIC);
    struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    if (header && header->cmsg_type == SCM_TIMESTAMPNS) {
        struct timespec stamp;
        memcpy(&stamp, CMSG_DATA(header), sizeof stamp);
        int64_t age = nanoseconds(CLOCK_REALTIME) - ((int64_t)stamp.tv_sec * BILLION + stamp.tv_nsec);
        if (age > 0 && age < BILLION) *arrival -= age; /* the calendar's clock may have been set meanwhile */
    }
    return size;
}
