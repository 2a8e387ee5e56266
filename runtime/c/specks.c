/* despeckle: first the specks, and then the salt and pepper that lies among them. */
#include "internal.h"

#define TILE_HEIGHT 128
#define TILE_WIDTH 1024

lm_status lmi_despeckle(lmi_job *job, const lmi_view *in, const lmi_view *out) {
    const lmi_kernels *kernels = lmi_kernels_for(job->isa);
    void *block;
    uint8_t *flags = lmi_scratch((uint64_t)in->height * (uint64_t)in->width, &block);
    if (!flags) return LM_ERROR_MEMORY;
    lmi_speck_work work = {.in = in, .out = out, .flags = flags};
    lm_status status = lmi_run_tiles(job, kernels->despeckle, &work, in->height, in->width, TILE_HEIGHT, TILE_WIDTH);
    if (!status) status = lmi_run_tiles(job, kernels->desalt, &work, in->height, in->width, TILE_HEIGHT, TILE_WIDTH);
    free(block);
    return status;
}
