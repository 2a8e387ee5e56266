/* The public operators that mend an image from its own pixels. */
#include "buffers.h"

/* A byte for each pixel of an image that has been checked. */
static uint8_t *new_plane(const lmi_view *in) { return malloc((size_t)in->height * (size_t)in->width); }

/* The marks are 1 where alpha is 0. Free them. */
static uint8_t *mark_the_clear(const lmi_view *in) {
    uint8_t *marks = new_plane(in);
    for (idx y = 0; marks && y < in->height; y++)
        for (idx x = 0; x < in->width; x++) marks[y * in->width + x] = !in->alpha[y * in->alpha_row + 4 * x];
    return marks;
}

static lm_status fill_marked(const lm_image *in, const lmi_pair *pair, const uint8_t *holes, idx stride, int grow,
                             int threads) {
    lmi_pair marked;
    lm_status status = lmi_image_and_plane(in, holes, stride, 1, threads, &marked);
    if (status) return status;
    if (grow < 0) return LM_ERROR_OPTION;
    uint8_t *states = new_plane(&pair->in);
    if (!states) return LM_ERROR_MEMORY;
    lmi_job job = lmi_job_for(NULL, threads);
    status = lmi_hole_states(&job, &pair->in, &marked.out, grow, states);
    if (!status) status = lmi_fill(&job, &pair->in, &pair->out, states);
    free(states);
    return status;
}

lm_status lm_fill(const lm_image *in, const lm_image *out, const uint8_t *holes, ptrdiff_t stride,
                  int grow, int threads) {
    lmi_pair pair;
    lm_status status = lmi_pair_of(in, out, threads, &pair);
    if (status) return status;
    if (holes || !pair.in.alpha) {
        status = fill_marked(in, &pair, holes, stride, grow, threads);
    } else {
        uint8_t *marks = mark_the_clear(&pair.in);
        status = marks ? fill_marked(in, &pair, marks, in->width, grow, threads) : LM_ERROR_MEMORY;
        free(marks);
    }
    free(pair.copy);
    return status;
}

lm_status lm_remove(const lm_table *table, const lm_image *in, const lm_image *out, int32_t above,
                    int grow, int threads) {
    lmi_pair pair;
    lm_status status = lmi_pair_of(in, out, threads, &pair);
    if (status) return status;
    uint8_t *marks = new_plane(&pair.in);
    status = marks ? lm_select(table, in, marks, in->width, above, threads) : LM_ERROR_MEMORY;
    if (!status) status = fill_marked(in, &pair, marks, in->width, grow, threads);
    free(marks);
    free(pair.copy);
    return status;
}

lm_status lm_sieve(const lm_image *in, const lm_image *out, int area, int connectivity, int threads) {
    if (area < 1 || (connectivity != 4 && connectivity != 8)) return LM_ERROR_OPTION;
    lmi_pair pair;
    lm_status status = lmi_pair_of(in, out, threads, &pair);
    if (status) return status;
    lmi_job job = lmi_job_for(NULL, threads);
    uint8_t *states = new_plane(&pair.in);
    status = states ? lmi_sieve_states(&job, &pair.in, area, connectivity, states) : LM_ERROR_MEMORY;
    if (!status) status = lmi_fill(&job, &pair.in, &pair.out, states);
    free(states);
    free(pair.copy);
    return status;
}

typedef lm_status (*whole_image_fn)(lmi_job *job, const lmi_view *in, const lmi_view *out);

static lm_status run(whole_image_fn fn, const lm_image *in, const lm_image *out, int threads) {
    lmi_pair pair;
    lm_status status = lmi_pair_of(in, out, threads, &pair);
    if (status) return status;
    lmi_job job = lmi_job_for(NULL, threads);
    status = fn(&job, &pair.in, &pair.out);
    free(pair.copy);
    return status;
}

lm_status lm_despeckle(const lm_image *in, const lm_image *out, int threads) {
    return run(lmi_despeckle, in, out, threads);
}

lm_status lm_stretch(const lm_image *in, const lm_image *out, int threads) {
    return run(lmi_stretch, in, out, threads);
}
