/* The program behind `rotorloop hil`: its options, its set-up and its report. */
#include "rig.h"

#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>

#include "services.h"
#include "worker.h"

static const char USAGE[] =
    "usage: %s FILE [--rate HZ] [--seconds S] [--bind ADDRESS] [--port N] [--modbus N] [--low-word-first]\n"
    "       [--watchdog S] [--priority N] [--cpu N] [--lockstep] [--bare-timer] [--json]\n"
    "Runs the controller of a parameter file at a fixed rate. `rotorloop hil --help` explains the options.\n";
static const double LONGEST_HOLD = 0.2, LEAST_STEPS = 3;

static struct {
    const char *file, *address;
    double rate, seconds, port, modbus_port, watchdog, priority, cpu;
    int low_word_first, lockstep, bare_timer, json;
} given = {.address = RL_LOOPBACK, .rate = 100, .seconds = 9e9, .port = 5860, .modbus_port = -1, .watchdog = 0.5,
           .priority = 80, .cpu = -1};
static rig self;
static modbus plc = {.in = EMPTY_MAILBOX, .out = EMPTY_MAILBOX};

static _Noreturn void refuse(const rl_error *error, const char *path) {
    char message[RL_PATH_SIZE + RL_CAUSE_SIZE];
    rl_report(error, path, message, sizeof message);
    fprintf(stderr, "%s\n", message);
    exit(2);
}

static double number(const char *name, double low, double high, int whole) {
    char *end;
    rl_error error;
    double value = strtod(optarg, &end);
    if (end > optarg && !*end && value >= low && value <= high && !(whole && value != floor(value))) return value;
    rl_fail(&error, 0,
            "--%s needs a %snumber from %g to %g, not '%.40s'", name, whole ? "whole " : "", low, high, optarg);
    refuse(&error, "");
}

static void read_options(int count, char **words) {
    const struct option known[] = {
        {"rate", 1, NULL, 'r'}, {"seconds", 1, NULL, 's'}, {"bind", 1, NULL, 'b'}, {"port", 1, NULL, 'p'},
        {"modbus", 1, NULL, 'm'}, {"watchdog", 1, NULL, 'w'}, {"priority", 1, NULL, 'y'}, {"help", 0, NULL, 'h'},
        {"low-word-first", 0, &given.low_word_first, 1}, {"lockstep", 0, &given.lockstep, 1},
        {"bare-timer", 0, &given.bare_timer, 1}, {"json", 0, &given.json, 1}, {"cpu", 1, NULL, 'c'}, {0},
    };
    for (int option; (option = getopt_long(count, words, "h", known, NULL)) != -1;) {
        if (option == 'r') given.rate = number("rate", 1 / RL_LONGEST_STEP, 1 / RL_SHORTEST_STEP, 0);
        if (option == 's') given.seconds = number("seconds", 0, 1e9, 0);
        if (option == 'b') given.address = optarg;
        if (option == 'p') given.port = number("port", 0, 65535, 1);
        if (option == 'm') given.modbus_port = number("modbus", 0, 65535, 1);
        if (option == 'w') given.watchdog = number("watchdog", 0.001, 60, 0);
        if (option == 'y') given.priority = number("priority", 0, 99, 1);
        if (option == 'c') given.cpu = number("cpu", 0, CPU_SETSIZE - 1, 1);
        if (option == 'h') printf(USAGE, *words), exit(0);
        if (option == '?') fprintf(stderr, USAGE, *words), exit(2);
    }
    if (optind != count - 1) fprintf(stderr, USAGE, *words), exit(2);
    if (given.lockstep && (given.modbus_port >= 0 || given.bare_timer))
        refuse(&(rl_error){0, "--lockstep follows UDP frames, so it goes with neither --modbus nor --bare-timer"}, "");
    if (given.bare_timer && given.cpu < 0) given.cpu = sched_getcpu(); /* processors differ in what disturbs them */
    given.file = words[optind];
}

static void take_processor(void) {
    cpu_set_t one;
    if (given.cpu < 0) return;
    CPU_ZERO(&one);
    CPU_SET((size_t)given.cpu, &one);
    if (sched_setaffinity(0, sizeof one, &one))
        refuse(&(rl_error){0, "--cpu names no processor that this process may use"}, "");
}

/* For the calling thread. Returns 0, or why not. */
static int become_urgent(void) {
    prctl(PR_SET_TIMERSLACK, 1UL);
    if (given.priority < 1) return 0;
    return pthread_setschedparam(pthread_self(), SCHED_FIFO,
                                 &(struct sched_param){.sched_priority = (int)given.priority});
}

/* The best that this machine can do: the same sleep, priority and processor, half a period apart, with no work. */
static void time_bare_loop(void *unused) {
    (void)unused;
    take_processor(), become_urgent();
    int64_t deadline = first_deadline(self.period) + self.period / 2;
    for (int begun = 0; !atomic_load(&self.ending);) {
        sleep_until(deadline);
        int64_t late = nanoseconds(CLOCK_MONOTONIC) - deadline;
        deadline += (late / self.period + 1) * self.period;
        if (!begun && (begun = atomic_load(&self.running))) memset(&self.bare, 0, sizeof self.bare);
        tally(&self.bare, late);
    }
    rl_nap();
}

static void show_notes(void *unused) {
    (void)unused;
    rl_nap();
    for (unsigned shown; (shown = atomic_load(&self.notes_shown)) != atomic_load(&self.notes_made);) {
        double time = (double)self.notes[shown % MOST_NOTES].step / given.rate;
        fprintf(stderr, "warning: %.3f %s\n", time, self.notes[shown % MOST_NOTES].text);
        atomic_store(&self.notes_shown, shown + 1);
    }
}

static void end(int signal_number) { (void)signal_number, atomic_store(&self.ending, 1); }

static rl_worker *employ(void (*work)(void *), void *argument) {
    rl_error error;
    rl_worker *worker = rl_start_worker(work, argument, &error);
    if (!worker) refuse(&error, "");
    return worker;
}

static rl_socket listen_on(int type, double *port) {
    rl_error error;
    int bound = (int)*port;
    rl_socket socket = rl_bind(type, given.address, &bound, &error);
    if (socket == RL_NO_SOCKET) refuse(&error, "");
    *port = bound;
    return socket;
}

static void set_up(void) {
    char message[RL_PATH_SIZE + RL_CAUSE_SIZE];
    rl_error error;
    if (!(self.controller = rotorloop_create(given.file, 1 / given.rate, message, sizeof message)))
        fprintf(stderr, "%s\n", message), exit(2);
    if (rl_whole(self.controller->document, RL_KEY_AT_ZMQ_ENABLED)) {
        rl_fail(&error, 0, "zmq.enabled makes a step wait, which one in real time may not. Use farm.port in its place");
        refuse(&error, given.file);
    }
    if (!rl_open_services(self.controller, NULL, given.file, 1 / given.rate, &error)) refuse(&error, given.file);
    self.period = llround(BILLION / given.rate), self.duration = llround(given.seconds * BILLION);
    self.watchdog_steps = (uint64_t)fmax(round(given.watchdog * given.rate), LEAST_STEPS);
    self.hold_steps = (uint64_t)fmax(round(fmin(given.watchdog, LONGEST_HOLD) * given.rate), LEAST_STEPS);
    self.socket = listen_on(SOCK_DGRAM, &given.port);
    stamp_arrivals(self.socket);
    if (given.modbus_port >= 0) {
        plc.socket = listen_on(SOCK_STREAM, &given.modbus_port);
        plc.controller = self.controller, plc.low_word_first = given.low_word_first, self.plc = &plc;
        for (int i = 0; i < MOST_CLIENTS; i++) plc.clients[i].socket = RL_NO_SOCKET;
    }
    signal(SIGINT, end), signal(SIGTERM, end), signal(SIGPIPE, SIG_IGN);
}

static void report(int locked, int urgent) {
    const frame_counts *f = &self.frames;
    const struct {
        const char *name;
        uint64_t count;
    } counts[] = {
        {"steps", self.steps}, {"held_steps", self.held_steps}, {"overruns", self.overruns},
        {"watchdog_trips", self.watchdog_trips}, {"frames", f->accepted}, {"lost", f->lost}, {"late", f->late},
        {"repeated", f->repeated}, {"reordered", f->reordered}, {"malformed", f->malformed}, {"foreign", f->foreign},
        {"restarts", f->restarts}, {"modbus_requests", plc.requests}, {"modbus_refused", plc.refused},
    };
    if (given.json)
        printf("{\"locked_memory\": %s, \"real_time_priority\": %s", locked ? "true" : "false",
               urgent ? "true" : "false");
    for (size_t i = 0; i < sizeof counts / sizeof *counts - (self.plc ? 0 : 2); i++)
        printf(given.json ? ", \"%s\": %llu" : "%-16s %10llu\n", counts[i].name, (unsigned long long)counts[i].count);
    print_histogram(&self.latency, "latency", "from the measurements' arrival to the demands' leaving", given.json);
    print_histogram(&self.jitter, "jitter", "from each deadline to the loop's waking", given.json);
    if (given.bare_timer) print_histogram(&self.bare, "bare_jitter", "the same for a loop without work", given.json);
    if (given.json) printf("}\n");
}

int main(int count, char **words) {
    read_options(count, words);
    set_up();
    rl_worker *printer = employ(show_notes, NULL), *server = self.plc ? employ(modbus_serve, &plc) : NULL;
    rl_worker *bare = given.bare_timer ? employ(time_bare_loop, NULL) : NULL;

    take_processor();
    int timed = !given.lockstep, unlocked = timed && mlockall(MCL_CURRENT) ? errno : 0;
    int ordinary = timed ? become_urgent() : 0;
    fprintf(stderr, "listening on %s: UDP port %.0f", given.address, given.port);
    fprintf(stderr, self.plc ? ", Modbus TCP port %.0f\n" : "\n", given.modbus_port);
    if (unlocked) fprintf(stderr, "note: memory is not locked (%s); `ulimit -l` allows it\n", strerror(unlocked));
    if (ordinary) fprintf(stderr, "note: no real-time priority (%s); `ulimit -r` allows it\n", strerror(ordinary));
    if (rotorloop_parameter(self.controller, "actuator.emulate") > 0)
        fprintf(stderr, "note: actuator.emulate is on, which suits only a plant without pitch actuators\n");

    (timed ? run_in_real_time : run_in_lockstep)(&self);

    end(0);
    rl_stop_worker(bare), rl_stop_worker(server), rl_stop_worker(printer);
    show_notes(NULL);
    rotorloop_destroy(self.controller);
    report(timed && !unlocked, timed && !ordinary && given.priority >= 1);
    return 0;
}
