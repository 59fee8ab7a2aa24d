/* month FILE HOURS: a closed loop at 20 Hz in a wind that repeats each ten minutes. Prints a row for each hour: the
 * mean and the deviation of the speed, and the means of the pitch, the torque and the blades' squared difference. */
#include "made_up.h"

enum { CYCLE = 12000, HOUR = 6 * CYCLE };

int main(int count, char **words) {
    static turbine t;
    static double gusts[CYCLE];
    REQUIRE(count == 3);
    for (int k = 0; k < CYCLE; k++) gusts[k] = 1.5 * sin(TURN * 5 * k / CYCLE) + 0.7 * sin(TURN * 23 * k / CYCLE);
    place(&t);
    for (int hour = 0; hour < atoi(words[2]); hour++) {
        double speed = 0, square = 0, pitch = 0, torque = 0, spread = 0;
        for (int k = 0; k < HOUR; k++) {
            t.swap[1] = (float)(3600.0 * hour + 0.05 * k);
            REQUIRE(run(&t, words[1], hour || k, 0.05, gusts[k % CYCLE]) == 0);
            speed += t.speed / HOUR, square += t.speed * t.speed / HOUR, torque += t.torque / HOUR;
            pitch += t.swap[44] / (double)HOUR, spread += pow(t.pitch[0] - t.pitch[1], 2) / HOUR;
        }
        printf("%.12g %.12g %.12g %.12g %.12g\n", speed, sqrt(square - speed * speed), pitch, torque, spread);
    }
    return 0;
}
