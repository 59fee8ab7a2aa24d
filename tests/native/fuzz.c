/* fuzz PARAMETER_FILE SEED ROUNDS: mutated parameter files, checkpoints, frames and Modbus requests.
 * With -DGUIDED, libFuzzer drives the same entry; an input's first byte chooses the parser. */
#include "rig.h"

#include "files.h"
#include "made_up.h"

enum { PARAMETERS, CHECKPOINT, FRAME, MODBUS, PARSERS };
static long accepted[PARSERS];

/* Whatever a parser accepts must give finite demands. */
static int try_out(rotorloop *controller, const char *message) {
    REQUIRE(!controller == !!*message);
    for (int step = 0; controller && step < 20; step++) {
        rotorloop_measurements m = {123, 1.27, 0.1 * step, 4e4, {0.2, 0.2, 0.2}, {5e6, 6e6, 4e6}, .hub_wind = 16};
        double demands[sizeof(rotorloop_demands) / sizeof(double)];
        rotorloop_step(controller, &m, (rotorloop_demands *)demands);
        for (size_t i = 0; i < sizeof demands / sizeof *demands; i++) REQUIRE(isfinite(demands[i]));
    }
    rotorloop_destroy(controller);
    return controller != NULL;
}

static int take_frame(const uint8_t *bytes, size_t size) {
    static sequence order;
    static frame_counts counts;
    rl_frame frame;
    memcpy(&frame, bytes, size = size < sizeof frame ? size : sizeof frame);
    if (rl_frame_check(&frame, size) == RL_MALFORMED) return 0;
    follow(&order, &counts, frame.sequence, frame.answers & 1);
    REQUIRE(counts.lost < (uint64_t)1 << 60);
    return 1;
}

static int take_request(const uint8_t *bytes, size_t size) {
    static rotorloop blank;
    static modbus server = {.controller = &blank, .in = EMPTY_MAILBOX, .out = EMPTY_MAILBOX};
    unsigned char reply[LONGEST_ADU];
    size_t length = 0;
    int used = modbus_answer(&server, bytes, size, reply, &length);
    REQUIRE(used <= (int)size && length <= LONGEST_ADU);
    return used > 0 && reply[7] < 0x80;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char message[100];
    if (!size--) return 0;
    int parser = *bytes++ % PARSERS;
    const char *text = (const char *)bytes;
    accepted[parser] += parser == PARAMETERS ? try_out(rotorloop_create_from_text(text, size, 0.01, message, 100),
                                                       message)
                        : parser == CHECKPOINT ? try_out(rotorloop_load_from_text(text, size, message, 100), message)
                        : parser == FRAME      ? take_frame(bytes, size)
                                               : take_request(bytes, size);
    return 0;
}

#ifndef GUIDED
enum { MOST_EDITS = 3, LONGEST_EDIT = 300 };

static size_t mutate(uint8_t *bytes, size_t size, uint64_t *seed) {
    static const char *const pieces[] = {"[", "]", "=", ",", "\n", "#", "\"", ".", "-", "e308", "e-300", "0",
                                         "99999999999",
                                         "nan", "\xFF\xFE", "\xF0\x9F", "true", "[end]\n", "\nparameters\n", " ffff"};
    size_t at = draw(seed) % 8 ? draw(seed) % (size + 1) : 0, length = 1 + draw(seed) % LONGEST_EDIT;
    if (size < 1000 && draw(seed) % 2) at %= 18;
    if (length > size - at) length = size - at;
    const char *piece = pieces[draw(seed) % (sizeof pieces / sizeof *pieces)];
    switch (draw(seed) % 8) {
    case 0: return at;
    case 1: return memmove(bytes + at, bytes + at + length, size - at - length), size - length;
    case 2: return memmove(bytes + at + length, bytes + at, size - at), size + length;
    case 3: case 4:
        memmove(bytes + at + strlen(piece), bytes + at, size - at);
        return memcpy(bytes + at, piece, strlen(piece)), size + strlen(piece);
    default: return length ? bytes[at] = (uint8_t)(draw(seed) % 2 ? draw(seed) : bytes[at] + 1u) : 0, size;
    }
}

int main(int count, char **words) {
    REQUIRE(count == 4);
    static char checkpoint[RL_LARGEST_CHECKPOINT];
    static uint8_t scratch[RL_LARGEST_CHECKPOINT];
    static const uint8_t request[] = {0, 1, 0, 0, 0, 19, 1, 23, 0, 100, 0, 8, 0, 2, 0, 4, 8, 1, 2, 3, 4, 5, 6, 7, 8};
    rl_frame frame = {0};
    rotorloop *sound = rotorloop_create(words[1], 0.01, NULL, 0);
    REQUIRE(sound);
    rotorloop_step(sound, &(rotorloop_measurements){.generator_speed = 120, .rotor_speed = 1.2},
                   &(rotorloop_demands){0});
    const rl_piece samples[PARSERS] = {
        {sound->parameter_text, strlen(sound->parameter_text)},
        {checkpoint, rotorloop_save_to_text(sound, checkpoint, sizeof checkpoint) - 1},
        {&frame, rl_frame_seal(&frame, RL_MEASUREMENTS, 1, 0)},
        {request, sizeof request},
    };
    uint64_t seed = (uint64_t)atol(words[2]);
    for (long round = 0; round < atol(words[3]); round++)
        for (int turn = 0; turn < 202; turn++) { /* short inputs are cheap, and get a hundred turns each */
            uint8_t parser = (uint8_t)(turn < 2 ? turn : FRAME + turn % 2);
            size_t size = samples[parser].size;
            memcpy(scratch, samples[parser].bytes, size);
            for (uint32_t edits = 1 + draw(&seed) % MOST_EDITS; edits; edits--) size = mutate(scratch, size, &seed);
            uint8_t *exact = malloc(size + 1); /* so that a read past its end is caught */
            *exact = parser, memcpy(exact + 1, scratch, size);
            LLVMFuzzerTestOneInput(exact, size + 1);
            free(exact);
        }
    rotorloop_destroy(sound);
    printf("[%ld, %ld, %ld, %ld]\n", accepted[0], accepted[1], accepted[2], accepted[3]);
    return 0;
}
#endif
