/* A DISCON library that calls another and passes its pitch demands through a second-order actuator.
 *
 * Its input file holds five fields, each ended by a zero byte so that any path is safe: eight numbers; the controller's
 * library; its input file; a file for its warnings; and one for a trace, or nothing. The numbers are the actuator's
 * frequency in Hz and damping ratio, and for each blade the time from which a fault drives it and the rate of that.
 */
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Indices into avrSWAP. */
enum { STATUS, TIME, STEP, PITCH_DEMAND = 41, COLLECTIVE_DEMAND = 44, MESSAGE_ROOM = 48, IN_FILE_LENGTH = 49 };
enum { BLADES = 3, FIELDS = 5, LONGEST_PATH = 4096, TRACED_RECORDS = 128 };
static const int PITCH[BLADES] = {3, 32, 33};

typedef void discon(float *swap, int *fail, const char *in_file, char *out_name, char *message);
discon DISCON;

static struct {
    discon *controller;
    char settings[FIELDS * LONGEST_PATH];
    const char *input;
    double frequency, damping, angle[BLADES], rate[BLADES];
    struct {
        double time, rate;
    } faults[BLADES];
    FILE *warnings, *trace;
    float demands[BLADES], collective;
} self;

/* Read the input file and load the controller. Returns why that failed, or NULL. */
static const char *load(const char *in_file, int length) {
    char path[LONGEST_PATH];
    snprintf(path, sizeof path, "%.*s", length, in_file);
    FILE *file = fopen(path, "rb");
    if (!file) return "its input file cannot be read";
    const char *end = self.settings + fread(self.settings, 1, sizeof self.settings, file);
    fclose(file);

    const char *fields[FIELDS], *next = self.settings;
    for (int i = 0; i < FIELDS; i++) {
        const char *zero = memchr(next, 0, (size_t)(end - next));
        if (!zero) return "its input file is cut off";
        fields[i] = next;
        next = zero + 1;
    }
    char *number;
    self.frequency = 2 * acos(-1.0) * strtod(fields[0], &number);
    self.damping = strtod(number, &number);
    for (int i = 0; i < BLADES; i++) {
        self.faults[i].time = strtod(number, &number);
        self.faults[i].rate = strtod(number, &number);
    }
    self.input = fields[2];
    if (!(self.frequency > 0 && self.damping > 0)) return "its frequency and damping must be positive";
    if (!(self.warnings = fopen(fields[3], "w"))) return "its file of warnings cannot be written";
    if (*fields[4] && !(self.trace = fopen(fields[4], "wb"))) return "its trace cannot be written";

    void *library = dlopen(fields[1], RTLD_NOW | RTLD_LOCAL);
    void *entry = library ? dlsym(library, "DISCON") : NULL;
    if (!entry) return dlerror();
    memcpy(&self.controller, &entry, sizeof entry); /* ISO C has no cast from an object to a function */
    return NULL;
}

/* Advance one blade by `dt` under a held demand: the exponential's series, on pieces short enough for it. */
static void actuate(double *angle, double *rate, double demand, double dt) {
    const double w = self.frequency, pieces = ceil(dt * w * (1 + 2 * self.damping));
    for (int piece = 0; piece < pieces; piece++) {
        double error = *angle - demand, speed = *rate;
        for (int order = 1; order <= 12; order++) {
            const double h = dt / pieces / order, acceleration = -w * (w * error + 2 * self.damping * speed);
            error = h * speed;
            speed = h * acceleration;
            *angle += error;
            *rate += speed;
        }
    }
}

static void move(int blade, double time, double dt) {
    if (time < self.faults[blade].time) actuate(self.angle + blade, self.rate + blade, self.demands[blade], dt);
    else self.angle[blade] = fmin(fmax(self.angle[blade] + dt * self.faults[blade].rate, 0), acos(0.0));
}

static void close_files(void) {
    if (self.warnings) fclose(self.warnings);
    if (self.trace) fclose(self.trace);
    self.warnings = self.trace = NULL;
}

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message) {
    const float status = swap[STATUS], own_length = swap[IN_FILE_LENGTH];
    if (status == 0) {
        self.controller = NULL;
        close_files();
        const char *cause = load(in_file, (int)own_length);
        if (cause) snprintf(message, (size_t)swap[MESSAGE_ROOM], "pitch actuator: %s", cause);
        for (int i = 0; i < BLADES; i++) {
            self.angle[i] = swap[PITCH[i]];
            self.rate[i] = 0;
        }
    } else { /* A controller may read back its last demands, and must find them as it left them. */
        memcpy(swap + PITCH_DEMAND, self.demands, sizeof self.demands);
        swap[COLLECTIVE_DEMAND] = self.collective;
    }
    if (!self.controller) {
        *fail = status < 0 ? 0 : -1;
        return;
    }

    swap[IN_FILE_LENGTH] = (float)(strlen(self.input) + 1);
    self.controller(swap, fail, self.input, out_name, message);
    swap[IN_FILE_LENGTH] = own_length;
    if (*fail > 0 && self.warnings) {
        fprintf(self.warnings, "%.2f %.*s\n", swap[TIME], (int)strcspn(message, "\r\n"), message);
        fflush(self.warnings);
    }
    if (status >= 0 && self.trace) fwrite(swap, sizeof *swap, TRACED_RECORDS, self.trace);
    if (status == -1) close_files();

    memcpy(self.demands, swap + PITCH_DEMAND, sizeof self.demands);
    self.collective = swap[COLLECTIVE_DEMAND];
    for (int i = 0; i < BLADES; i++) {
        if (status >= 0) move(i, swap[TIME], swap[STEP]);
        swap[PITCH_DEMAND + i] = (float)self.angle[i];
    }
    swap[COLLECTIVE_DEMAND] = (float)((self.angle[0] + self.angle[1] + self.angle[2]) / BLADES);
}
