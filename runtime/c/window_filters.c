/* Cut an image into tiles for the filters that only Python calls. */
#include "internal.h"

typedef enum { VECTOR_MEDIAN, DLES } filter;

static lm_status pick(lmi_job *job, filter which, const lmi_colours *in, uint32_t *out,
                      const lm_footprint *footprint, int mirror, const void *options) {
    lmi_window_work work = {*in, out, {0}, options};
    lm_status status = lmi_window_make(&work.window, footprint, mirror, in->height, in->width);
    if (status) return status;
    const lmi_kernels *kernels = lmi_kernels_for(job->isa);
    idx halo_y = work.window.bottom - work.window.top, halo_x = work.window.right - work.window.left;
    lmi_tile_fn fn = kernels->dles;
    idx height = MAX(128, 8 * halo_y), width = 96;
    if (which == VECTOR_MEDIAN) {
        /* With its halo, a tile is a whole number of the kernel's blocks wide. */
        fn = ((const lmi_vector_median_options *)options)->precise ? kernels->vector_median_precise
                                                                   : kernels->vector_median;
        height = MAX(96, 4 * halo_y);
        width = MAX(192, (5 * halo_x + 31) / 32 * 32) - halo_x;
    }
    status = lmi_run_tiles(job, fn, &work, in->height, in->width, height, width);
    lmi_window_free(&work.window);
    return status;
}

lm_status lmi_vector_median(lmi_job *job, const lmi_colours *in, uint32_t *out,
                            const lm_footprint *footprint, const lmi_vector_median_options *options) {
    return pick(job, VECTOR_MEDIAN, in, out, footprint, 0, options);
}

lm_status lmi_dles(lmi_job *job, const lmi_colours *in, uint32_t *out,
                   const lm_footprint *footprint, const lmi_dles_options *options) {
    return pick(job, DLES, in, out, footprint, options->sign > 0, options);
}

lm_status lmi_delta_e(lmi_job *job, const lmi_gamut *gamut, const lmi_view *first, const lmi_view *second,
                      const lmi_view *out) {
    const void *arguments[4] = {gamut, first, second, out};
    return lmi_run_tiles(job, lmi_kernels_for(job->isa)->delta_e, arguments, out->height, out->width, 64, 4096);
}

void lmi_lab(int isa, const double *matrix, double *values, idx count) {
    lmi_kernels_for(isa)->lab(matrix, values, count);
}
