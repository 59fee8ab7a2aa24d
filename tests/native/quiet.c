/* quiet FILE [allocate|call]: steps through production, a trip and a stop, while allocations are counted and the
 * kernel kills the process at any system call. The second word does wrong on purpose. Status 77: no such kernel. */
#define _GNU_SOURCE
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "made_up.h"

static _Thread_local volatile int allocations;
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *malloc(size_t size) { return allocations++, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return allocations++, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return allocations++, __libc_realloc(old, size); }

int main(int count, char **words) {
    static turbine t;
    static void *volatile kept;
    struct sock_filter only_exit[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_exit_group, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_TRAP),
    };
    place(&t);
    rotorloop *named = rotorloop_create(words[1], 0.01, NULL, 0);
    REQUIRE(named && run(&t, words[1], 0, 0.01, 0) >= 0 && allocations > 0);
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){4, only_exit}))
        return 77;
    int warnings = allocations = 0;
    for (int step = 0; step < 20000; step++) {
        if (step > 15000 && step < 15100) t.speed = 1.7;
        warnings += run(&t, words[1], 1, 0.01, 2 * sin(0.003 * step)) > 0;
        rotorloop_set_farm(named, 4e6, 0, 0);
        rotorloop_step(named, &(rotorloop_measurements){.generator_speed = 97 * t.speed, .rotor_speed = t.speed},
                       &(rotorloop_demands){0});
        rotorloop_next_notice(named);
    }
    if (count > 2 && *words[2] == 'a') kept = malloc(1);
    if (count > 2 && *words[2] == 'c') getppid();
    _exit(allocations || kept ? 1 : warnings ? 0 : 3);
}
