/* The public operators that go by a table's order. */
#include "buffers.h"

/* `count` steps, of which the first is of kind `first` and the second its opposite. */
static lm_status to_colours(const lm_table *table, const lm_image *in, const lm_image *out,
                            const lm_footprint *footprint, int threads, int first, int count) {
    if (!table || !footprint) return LM_ERROR_ARGUMENT;
    lmi_pair pair;
    lm_status status = lmi_pair_of(in, out, threads, &pair);
    if (status) return status;
    lmi_job job = lmi_job_for(table, threads);
    lmi_step steps[2] = {{.footprint = *footprint, .kind = first}, {.footprint = *footprint, .kind = !first}};
    int holes = pair.in.alpha != NULL;
    if (!lmi_is_footprint(footprint))
        status = LM_ERROR_FOOTPRINT;
    else if (first == LMI_MEDIAN)
        status = lmi_percentile(&job, table, &pair.in, &pair.out, footprint, 50, holes);
    else
        status = lmi_flat(&job, table, &pair.in, &pair.out, steps, count, LMI_COLOURS, NULL, holes);
    free(pair.copy);
    return status;
}

#define TO_COLOURS(name, first, count)                                             \
    lm_status name(const lm_table *table, const lm_image *in, const lm_image *out, \
                   const lm_footprint *footprint, int threads) {                   \
        return to_colours(table, in, out, footprint, threads, first, count);       \
    }

TO_COLOURS(lm_erode, LMI_ERODE, 1)
TO_COLOURS(lm_dilate, LMI_DILATE, 1)
TO_COLOURS(lm_open, LMI_ERODE, 2)
TO_COLOURS(lm_close, LMI_DILATE, 2)
TO_COLOURS(lm_median, LMI_MEDIAN, 1)

/* A step of kind `first` and its opposite: in turn for a top-hat, side by side for the gradient. */
static lm_status to_delta_e(const lm_table *table, const lm_image *in, float *out, idx stride,
                            const lm_footprint *footprint, int threads, int first, int result) {
    if (!table || !footprint) return LM_ERROR_ARGUMENT;
    lmi_pair pair;
    lm_status status = lmi_image_and_plane(in, out, stride, sizeof *out, threads, &pair);
    if (status) return status;
    if (!lmi_is_footprint(footprint)) return LM_ERROR_FOOTPRINT;
    lmi_job job = lmi_job_for(table, threads);
    lmi_step steps[2] = {{.footprint = *footprint, .kind = first}, {.footprint = *footprint, .kind = !first}};
    return lmi_flat(&job, table, &pair.in, &pair.out, steps, 2, result, &table->gamut, pair.in.alpha != NULL);
}

#define TO_DELTA_E(name, first, result)                                                     \
    lm_status name(const lm_table *table, const lm_image *in, float *out, ptrdiff_t stride, \
                   const lm_footprint *footprint, int threads) {                            \
        return to_delta_e(table, in, out, stride, footprint, threads, first, result);       \
    }

TO_DELTA_E(lm_white_tophat, LMI_ERODE, LMI_TOPHAT)
TO_DELTA_E(lm_black_tophat, LMI_DILATE, LMI_TOPHAT)
TO_DELTA_E(lm_gradient, LMI_DILATE, LMI_GRADIENT)

lm_status lm_select(const lm_table *table, const lm_image *in, uint8_t *out, ptrdiff_t stride,
                    int32_t above, int threads) {
    if (!table) return LM_ERROR_ARGUMENT;
    lmi_pair pair;
    lm_status status = lmi_image_and_plane(in, out, stride, sizeof *out, threads, &pair);
    if (status) return status;
    if (above == LM_FOREGROUND) above = table->threshold;
    if (above < 0 || above >= (int32_t)COLOURS) return LM_ERROR_NO_THRESHOLD;
    lmi_job job = lmi_job_for(table, threads);
    return lmi_select(&job, table, &pair.in, &pair.out, above);
}

lm_status lm_ranks(const lm_table *table, const lm_image *in, uint32_t *out, ptrdiff_t stride,
                   int threads) {
    if (!table) return LM_ERROR_ARGUMENT;
    lmi_pair pair;
    lm_status status = lmi_image_and_plane(in, out, stride, sizeof *out, threads, &pair);
    if (status) return status;
    if (table->kind != LMI_FULL) return LM_ERROR_NEEDS_RANKS;
    lmi_job job = lmi_job_for(table, threads);
    status = lmi_flat(&job, table, &pair.in, &pair.out, NULL, 0, LMI_COLOURS, NULL, 0);
    /* A key is its rank plus one. */
    for (idx y = 0; y < in->height; y++)
        for (idx x = 0; x < in->width; x++) out[y * (stride / 4) + x]--;
    return status;
}
