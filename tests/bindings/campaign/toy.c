/* A foreign DISCON library for tests. It holds the pitch that it finds; the word in its input file adds a habit. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message);

/* Hang in the second case that uses this input file, and say so with a file beside it. */
static void hang_in_second_case(const char *in_file) {
    char name[4200];
    int number = 0;
    do snprintf(name, sizeof name, "%s.%d", in_file, ++number);
    while (!access(name, F_OK));
    fclose(fopen(name, "w"));
    while (number == 2) pause();
}

void DISCON(float *swap, int *fail, const char *in_file, char *out_name, char *message) {
    static char habit[16];
    static float pitch;
    (void)out_name;
    if (swap[0] == 0) {
        FILE *file = fopen(in_file, "r");
        if ((size_t)swap[49] != strlen(in_file) + 1 || !file || fscanf(file, "%15s", habit) != 1) abort();
        fclose(file);
        pitch = swap[3];
        if (!strcmp(habit, "second")) hang_in_second_case(in_file);
    } else if (swap[41] != pitch) {
        abort(); /* its last demand must come back unchanged */
    }
    if (swap[0] == 0 && !strcmp(habit, "step")) pitch += 0.1f;
    swap[41] = swap[42] = swap[43] = swap[44] = pitch;
    swap[46] = 40000;
    if (swap[1] < 1) return;
    if (!strcmp(habit, "crash")) raise(SIGSEGV);
    if (!strcmp(habit, "exit")) puts("giving\033 up"), exit(0);
    if (!strcmp(habit, "refuse")) *fail = -1, strcpy(message, "no thanks");
    if (!strcmp(habit, "nan")) swap[46] = NAN;
    while (!strcmp(habit, "hang")) pause();
}
