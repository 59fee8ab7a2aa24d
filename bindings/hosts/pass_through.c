/* A DISCON library that calls another and passes its pitch demands through a second-order actuator.
 *
 * Its input file holds four fields, each ended by a zero byte so that any path is safe: the actuator's frequency in
 * Hz, its damping ratio, the controller's library, and the controller's input file.
 */
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Indices into avrSWAP. */
enum { STATUS = 0, STEP = 2, PITCH_DEMAND = 41, COLLECTIVE_DEMAND = 44, MESSAGE_ROOM = 48, IN_FILE_LENGTH = 49 };
enum { BLADES = 3, FIELDS = 4, LONGEST_PATH = 4096 };
static const int PITCH[BLADES] = {3, 32, 33};

typedef void discon(float *swap, int *fail, const char *in_file, char *out_name, char *message);
discon DISCON;

static struct {
    discon *controller;
    char settings[3 * LONGEST_PATH];
    const char *input;
    double frequency, damping, angle[BLADES], rate[BLADES];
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
    self.frequency = 2 * acos(-1.0) * atof(fields[0]);
    self.damping = atof(fields[1]);
    self.input = fields[3];
    if (!(self.frequency > 0 && self.damping > 0)) return "its frequency and damping must be positive";

    void *library = dlopen(fields[2], RTLD_NOW | RTLD_LOCAL);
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

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message) {
    const float status = swap[STATUS], own_length = swap[IN_FILE_LENGTH];
    if (status == 0) {
        self.controller = NULL;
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

    memcpy(self.demands, swap + PITCH_DEMAND, sizeof self.demands);
    self.collective = swap[COLLECTIVE_DEMAND];
    for (int i = 0; i < BLADES; i++) {
        if (status >= 0) actuate(&self.angle[i], &self.rate[i], self.demands[i], swap[STEP]);
        swap[PITCH_DEMAND + i] = (float)self.angle[i];
    }
    swap[COLLECTIVE_DEMAND] = (float)((self.angle[0] + self.angle[1] + self.angle[2]) / BLADES);
}
