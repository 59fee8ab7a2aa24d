#include "decimal.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "text.h"

/* strtod expects the decimal sign of the host's locale, so it gets the digits and an exponent only. */
int rl_to_number(const char *word, double *value) {
    char digits[RL_WORD_SIZE + 16], *out = digits;
    int exponent = 0, point = 0, count = 0;
    double mantissa = 0;
    if (strlen(word) + 1 >= RL_WORD_SIZE) return 0;
    if (*word == '-' || *word == '+') *out++ = *word++;
    for (; rl_is_digit(*word) || (*word == '.' && !point) || (*word == '_' && count && rl_is_digit(word[1])); word++) {
        if (*word == '.') point = 1;
        else if (*word != '_') *out++ = *word, count++, exponent -= point, mantissa = 10 * mantissa + (*word - '0');
    }
    if (!count) return 0;
    if (*word == 'e' || *word == 'd') {
        int sign = *++word == '-' ? -1 : 1, power = 0;
        if (*word == '-' || *word == '+') word++;
        if (!rl_is_digit(*word)) return 0;
        for (; rl_is_digit(*word); word++) power = power < 1000 ? 10 * power + (*word - '0') : power;
        exponent += sign * power;
    }
    if (count <= 15 && abs(exponent) <= 22) { /* both are exact, so one operation rounds as strtod would, but sooner */
        double power = 1;
        for (int i = abs(exponent); i > 0; i--) power *= 10;
        *value = (exponent < 0 ? mantissa / power : mantissa * power) * (*digits == '-' ? -1 : 1);
        return !*word;
    }
    *out++ = 'e';
    if (exponent < 0) *out++ = '-', exponent = -exponent;
    for (int place = 10000; place; place /= 10) *out++ = (char)('0' + exponent / place % 10);
    *out = 0;
    *value = strtod(digits, NULL);
    return !*word && isfinite(*value);
}

static void put_word(char *out, size_t width, const char *word) {
    memset(out, ' ', width);
    memcpy(out + width - strlen(word), word, strlen(word));
}

/* Write the last `count` digits of a number so that they end at `end`, and return the rest of it. */
static uint64_t put_digits(char *end, int count, uint64_t number) {
    for (; count; count--, number /= 10) *--end = (char)('0' + number % 10);
    return number;
}

static double shifted(double value, int places) {
    static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    for (; places > 22; places -= 22) value *= 1e22;
    for (; places < -22; places += 22) value /= 1e22;
    return places < 0 ? value / POWERS[-places] : value * POWERS[places];
}

void rl_put_scientific(char *out, double value) {
    double size = fabs(value) < 1e-98 ? 0 : fabs(value);
    if (!(size < 1e99)) {
        put_word(out, RL_SCIENTIFIC_WIDTH, isnan(value) ? "nan" : value < 0 ? "-inf" : "inf");
        return;
    }
    int twos;
    frexp(size, &twos);
    int exponent = size == 0 ? 0 : (int)floor((twos - 1) * 0.30102999566398120); /* right, or one too small */
    double digits = rint(shifted(size, 6 - exponent));
    if (digits >= 1e7) digits = rint(shifted(size, 6 - ++exponent));
    out[0] = signbit(value) ? '-' : ' ';
    out[1] = (char)('0' + put_digits(out + 9, 6, (uint32_t)digits));
    out[2] = '.', out[9] = 'e', out[10] = exponent < 0 ? '-' : '+';
    put_digits(out + 13, 2, (uint64_t)abs(exponent));
}

void rl_put_fixed(char *out, double value) {
    memset(out, ' ', RL_FIXED_WIDTH);
    if (!(fabs(value) < 9e6)) {
        rl_put_scientific(out + RL_FIXED_WIDTH - RL_SCIENTIFIC_WIDTH, value);
        return;
    }
    char *at = out + RL_FIXED_WIDTH - 7;
    uint64_t rest = put_digits(at + 7, 6, (uint64_t)rint(fabs(value) * 1e6));
    *at = '.';
    do rest = put_digits(at--, 1, rest);
    while (rest);
    if (value < 0) at[-1] = '-';
}
