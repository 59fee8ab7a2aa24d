/* One running controller: its parameters, its state, and the kernels that Numba compiled. */
#ifndef RL_INSTANCE_H
#define RL_INSTANCE_H

#include "keys.h"
#include "layout.h" /* generated: RL_STATE_SIZE, RL_NOTICES_OFFSET and the RL_*_TABLE macros */

typedef struct {
    double document[RL_DOCUMENT_SIZE / sizeof(double)]; /* it starts with the settings that the kernels take */
    double state[RL_STATE_SIZE / sizeof(double)];
    char *parameter_text; /* kept for checkpoints, since a host that restarts does not name the file again */
    uint64_t reported;    /* the notices that the host has been given */
} rl_instance;

void rl_kernel_start(void *settings, void *state, float *swap);
void rl_kernel_step(void *settings, void *state, float *swap);

/* Forget everything, and take over `text`, which must come from malloc, as the parameters. Returns 0 on an error. */
int rl_configure(rl_instance *instance, char *text, rl_error *error);
void rl_release(rl_instance *instance);

int rl_write_checkpoint(const rl_instance *instance, const char *path, rl_error *error);

/* Continue from a checkpoint. State that it does not hold starts as it would from `swap`. */
int rl_read_checkpoint(rl_instance *instance, const char *path, float *swap, rl_error *error);

#endif
