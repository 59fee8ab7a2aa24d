#define _POSIX_C_SOURCE 200809L
#include "worker.h"

#include <stdatomic.h>
#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
typedef HANDLE thread;
#define THREAD_RESULT DWORD WINAPI
#else
#include <pthread.h>
#include <signal.h>
#include <time.h>
typedef pthread_t thread;
#define THREAD_RESULT void *
#endif

struct rl_worker {
    thread handle;
    atomic_int stopping;
    void (*work)(void *);
    void *argument;
};

static THREAD_RESULT run(void *argument) {
    rl_worker *self = argument;
    while (!atomic_load(&self->stopping)) self->work(self->argument);
    return 0;
}

#ifdef _WIN32
/* No thread can be waited for while a library unloads, so a library with a thread stays loaded. */
static int spawn(rl_worker *self) {
    static const char inside = 0;
    HMODULE module;
    GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, &inside, &module);
    return (self->handle = CreateThread(NULL, 0, run, self, 0, NULL)) != NULL;
}

static void join(thread handle) { WaitForSingleObject(handle, INFINITE), CloseHandle(handle); }
void rl_nap(void) { Sleep(RL_NAP_MS); }
double rl_seconds(void) { return (double)GetTickCount64() / 1e3; }
#else
/* The thread takes none of the host's signals, and not its real-time priority. A small stack suits locked memory. */
static int spawn(rl_worker *self) {
    sigset_t all, hosts;
    pthread_attr_t modest;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &hosts);
    pthread_attr_init(&modest);
    pthread_attr_setstacksize(&modest, 1 << 19);
    pthread_attr_setinheritsched(&modest, PTHREAD_EXPLICIT_SCHED);
    pthread_attr_setschedpolicy(&modest, SCHED_OTHER);
    int failed = pthread_create(&self->handle, &modest, run, self) && pthread_create(&self->handle, NULL, run, self);
    pthread_attr_destroy(&modest);
    pthread_sigmask(SIG_SETMASK, &hosts, NULL);
    return !failed;
}

static void join(thread handle) { pthread_join(handle, NULL); }
void rl_nap(void) { nanosleep(&(struct timespec){.tv_nsec = RL_NAP_MS * 1000000L}, NULL); }

double rl_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
#endif

rl_worker *rl_start_worker(void (*work)(void *), void *argument, rl_error *error) {
    rl_worker *self = calloc(1, sizeof *self);
    if (self) self->work = work, self->argument = argument;
    if (self && spawn(self)) return self;
    free(self);
    return rl_fail(error, 0, "the system gives no further thread"), NULL;
}

void rl_stop_worker(rl_worker *self) {
    if (!self) return;
    atomic_store(&self->stopping, 1);
    join(self->handle);
    free(self);
}
