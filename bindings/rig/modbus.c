/* A Modbus TCP server, on a thread apart from the loop. Every value is a float32 in two registers. */
#include "rig.h"

#include <errno.h>
#include <netinet/tcp.h>

#include "worker.h"

enum { READ_HOLDING = 3, READ_INPUT = 4, WRITE_ONE = 6, WRITE_MANY = 16, WRITE_AND_READ = 23 };
enum { FINE, ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE };
enum { MEASUREMENTS = 0, DEMANDS = 100, SETPOINTS = 200, HEADER = 7, MOST_READ = 125 };

static unsigned word(const unsigned char *at) { return (unsigned)at[0] << 8 | at[1]; }
static void put_word(unsigned char *at, size_t value) { at[0] = value >> 8 & 0xFF, at[1] = value & 0xFF; }

/* Return the bytes of the block of doubles that holds all of these registers, and make `first` count from its start. */
static char *block(modbus *self, unsigned *first, unsigned count) {
    const struct {
        unsigned start;
        void *values;
        size_t size;
    } blocks[] = {
        {MEASUREMENTS, &self->written, sizeof self->written},
        {DEMANDS, self->answers + self->out.reading, sizeof *self->answers},
        {SETPOINTS, &self->setpoints, sizeof self->setpoints},
    };
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        if (*first >= blocks[i].start && *first + count <= blocks[i].start + 2 * blocks[i].size / sizeof(double))
            return *first -= blocks[i].start, blocks[i].values;
    return NULL;
}

/* `request` is the address and the count. */
static int read_registers(modbus *self, const unsigned char *request, unsigned char *out, size_t *length) {
    unsigned first = word(request), count = word(request + 2);
    if (count < 1 || count > MOST_READ) return ILLEGAL_VALUE;
    const char *values = block(self, &first, count);
    if (!values) return ILLEGAL_ADDRESS;
    *out++ = (unsigned char)(2 * count), *length = 1 + 2 * count;
    for (unsigned at = first; at < first + count; at++, out += 2) {
        uint32_t bits;
        float value = (float)rl_number((const double *)(const void *)values, at / 2 * sizeof(double));
        memcpy(&bits, &value, sizeof bits);
        put_word(out, (int)(at % 2) == self->low_word_first ? bits >> 16 : bits);
    }
    return FINE;
}

/* `request` is the address, the count, the count of bytes and the bytes. Half a float is refused. */
static int write_registers(modbus *self, const unsigned char *request, size_t length) {
    if (length < 5) return ILLEGAL_VALUE;
    unsigned first = word(request), count = word(request + 2), start = first;
    if (!count || request[4] != 2 * count || length != 5 + 2 * count) return ILLEGAL_VALUE;
    char *values = block(self, &first, count);
    if (!values || start - first == DEMANDS || first % 2 || count % 2) return ILLEGAL_ADDRESS;
    for (unsigned i = 0; i < count / 2; i++) {
        const unsigned char *at = request + 5 + 4 * i;
        uint32_t bits = self->low_word_first ? word(at + 2) << 16 | word(at) : word(at) << 16 | word(at + 2);
        float value;
        memcpy(&value, &bits, sizeof value);
        memcpy(values + (first / 2 + i) * sizeof(double), &(double){value}, sizeof(double));
    }
    if (start >= SETPOINTS) return rl_obey(self->controller, &self->setpoints), FINE;
    self->readings[self->in.writing] = (reading){self->written, nanoseconds(CLOCK_MONOTONIC)};
    post(&self->in);
    return FINE;
}

static int perform(modbus *self, int function, const unsigned char *data, size_t size, unsigned char *out,
                   size_t *length) {
    int refusal;
    collect(&self->out);
    switch (function) {
    case READ_HOLDING:
    case READ_INPUT: return size == 4 ? read_registers(self, data, out, length) : ILLEGAL_VALUE;
    case WRITE_ONE: return ILLEGAL_ADDRESS;
    case WRITE_MANY:
        if (!(refusal = write_registers(self, data, size))) memcpy(out, data, *length = 4);
        return refusal;
    case WRITE_AND_READ: /* the first read only makes sure that a refused request writes nothing */
        if (size < 4) return ILLEGAL_VALUE;
        if ((refusal = read_registers(self, data, out, length)) ||
            (refusal = write_registers(self, data + 4, size - 4)))
            return refusal;
        return read_registers(self, data, out, length);
    default: return ILLEGAL_FUNCTION;
    }
}

int modbus_answer(modbus *self, const unsigned char *bytes, size_t length, unsigned char *reply, size_t *reply_length) {
    if (length < HEADER - 1) return 0;
    size_t whole = HEADER - 1 + word(bytes + 4), size = 0;
    if (word(bytes + 2) || whole <= HEADER || whole > LONGEST_ADU) return self->refused++, -1;
    if (length < whole) return 0;
    memcpy(reply, bytes, HEADER + 1);
    int refusal = perform(self, bytes[HEADER], bytes + HEADER + 1, whole - HEADER - 1, reply + HEADER + 1, &size);
    if (refusal) reply[HEADER] |= 0x80, reply[HEADER + 1] = (unsigned char)refusal, size = 1, self->refused++;
    put_word(reply + 4, 2 + size);
    *reply_length = HEADER + 1 + size;
    self->requests++;
    return (int)whole;
}

static void drop(struct modbus_client *client) {
    if (client->socket != RL_NO_SOCKET) rl_close(client->socket);
    *client = (struct modbus_client){.socket = RL_NO_SOCKET};
}

/* A client that has gone, speaks no Modbus or does not read its answers is dropped. */
static void attend(modbus *self, struct modbus_client *client) {
    ssize_t got = recv(client->socket, client->bytes + client->length, LONGEST_ADU - client->length, 0);
    int used = got > 0 ? 1 : got < 0 && errno == EAGAIN ? 0 : -1;
    if (got > 0) client->length += (size_t)got;
    while (used > 0) {
        unsigned char reply[LONGEST_ADU];
        size_t size = 0;
        if ((used = modbus_answer(self, client->bytes, client->length, reply, &size)) <= 0) break;
        memmove(client->bytes, client->bytes + used, client->length -= (size_t)used);
        client->active = self->requests;
        if (send(client->socket, reply, size, MSG_NOSIGNAL) != (ssize_t)size) used = -1;
    }
    if (used < 0) drop(client);
}

/* A PLC that restarts leaves its old connection open, so a newcomer takes the place of the longest idle. */
static void admit(modbus *self) {
    rl_socket socket = accept4(self->socket, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    struct modbus_client *place = self->clients;
    if (socket == RL_NO_SOCKET) return;
    for (struct modbus_client *other = place; other < self->clients + MOST_CLIENTS; other++)
        if (place->socket != RL_NO_SOCKET && (other->socket == RL_NO_SOCKET || other->active < place->active))
            place = other;
    drop(place);
    setsockopt(place->socket = socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
}

void modbus_serve(void *argument) {
    modbus *self = argument;
    struct pollfd watched[MOST_CLIENTS + 1] = {[MOST_CLIENTS] = {self->socket, POLLIN, 0}};
    for (int i = 0; i < MOST_CLIENTS; i++) watched[i] = (struct pollfd){self->clients[i].socket, POLLIN, 0};
    if (poll(watched, MOST_CLIENTS + 1, RL_NAP_MS) <= 0) return;
    for (int i = 0; i < MOST_CLIENTS; i++)
        if (watched[i].revents) attend(self, self->clients + i);
    if (watched[MOST_CLIENTS].revents) admit(self);
}
