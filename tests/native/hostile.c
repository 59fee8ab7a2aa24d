/* A DISCON library around ours. Between the host's first call and its second, it feeds ours garbage. */
#include "made_up.h"

typedef void discon(float *, int *, const char *, char *, char *);

static struct {
    discon *ours;
    long steps, wrong;
    uint64_t seed;
    double low, high, most_rate, most_torque, most_yaw_rate;
} self;

void plan(discon *ours, long steps, uint64_t seed, double low, double high, double most_rate, double most_torque,
          double most_yaw_rate) {
    self.ours = ours, self.steps = steps, self.seed = seed, self.wrong = 0, self.low = low, self.high = high;
    self.most_rate = most_rate, self.most_torque = most_torque, self.most_yaw_rate = most_yaw_rate;
}

long wrong_demands(void) { return self.wrong; }

static float garbage(float sound) {
    static const float special[] = {NAN, INFINITY, -INFINITY, 0, 3e38f, -3e38f, 1e-42f, 1e9f, -1e7f, 1, -1};
    uint32_t bits = draw(&self.seed) ^ draw(&self.seed) << 1;
    float any;
    memcpy(&any, &bits, sizeof any);
    switch (draw(&self.seed) % 4) {
    case 0: return special[bits % (sizeof special / sizeof *special)];
    case 1: return any;
    case 2: return (float)(3 * uniform(&self.seed)) * (sound ? sound : 1); /* credible, and so more dangerous */
    default: return (float)(uniform(&self.seed) * exp2(bits % 30));
    }
}

static int is_sound(const float *swap, const float *last, double dt) {
    int sound = RECORD(47) >= 0 && RECORD(47) <= self.most_torque && fabs(RECORD(48)) <= self.most_yaw_rate;
    sound &= fabs(RECORD(46)) <= self.most_rate && (RECORD(35) == 0 || RECORD(35) == 1) &&
        (RECORD(36) == 0 || RECORD(36) == 1);
    for (int i = 0; i < 4; i++) {
        sound &= RECORD(42 + i) >= self.low && RECORD(42 + i) <= self.high;
        sound &= fabs((double)RECORD(42 + i) - last[i]) <= self.most_rate * dt;
    }
    for (int i = 0; i < RECORD(65); i++) sound &= isfinite(RECORD((int)RECORD(63) + i)) != 0;
    return sound;
}

/* In spells of up to 500 steps, a share of the records is garbage: for a step, or for the whole spell. */
static void assail(float *swap, char *message) {
    static const int read[] = {2, 3, 4, 13, 14, 15, 20, 21, 23, 24, 27, 28, 30, 31, 32, 33, 34, 37, 53, 54, 60, 61,
                               69, 70, 71, 82, 83, 84, 95, 123, 124, 125, 1005, 1011, 1017, 2001, 2002, 2003, 2004};
    static float sound[ARRAY];
    memcpy(sound, swap, sizeof sound);
    uint32_t share = 0, spell = 0;
    for (long step = 0; step < self.steps; step++) {
        if (!spell--) spell = draw(&self.seed) % 500, share = draw(&self.seed) % 101;
        float last[4];
        int fail = 0;
        memcpy(last, &RECORD(42), sizeof last);
        for (size_t i = 0; i < sizeof read / sizeof *read; i++) {
            int record = read[i], speed = record == 20 || record == 21;
            if (share % 2 && spell % 100 && !speed) continue; /* a lasting overspeed would trip, and for good */
            RECORD(record) = draw(&self.seed) % 100 < share ? garbage(sound[record - 1]) : sound[record - 1];
        }
        RECORD(1) = 1;
        self.ours(swap, &fail, "", NULL, message);
        self.wrong += fail < 0 || !is_sound(swap, last, sound[2]);
    }
    memcpy(swap, sound, sizeof sound);
}

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message) {
    self.ours(swap, fail, in_file, out_name, message);
    if (RECORD(1) == 0 && *fail >= 0) assail(swap, message);
}
