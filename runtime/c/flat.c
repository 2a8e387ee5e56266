/* Plan a fused run of erosions and dilations: look up, filter, look back. */
#include "internal.h"

/* The rows that a tile keeps should fit a core's own cache. */
#define ROW_CACHE_BYTES (320 * 1024)
/* Under this many pixels a thread costs more than it saves. */
#define PIXELS_PER_TILE 32768

static idx share(idx length, idx parts) { return (length + parts - 1) / parts; }

static lm_status run(lmi_job *job, const lmi_flat_work *work) {
    idx height = work->in->height, width = work->in->width, halo_y = 0, halo_x = 0, rows = 4;
    int deep = work->in->depth == 2;
    for (const lmi_window *w = work->windows; w < work->windows + work->count; w++) {
        halo_y += w->bottom - w->top;
        halo_x += w->right - w->left;
        rows += (w->bottom - w->top + 1) * (w->is_rectangle ? 1 : 2);
    }
    /* Halos are computed twice, so a tile is several times their size. */
    idx widest = MAX(ROW_CACHE_BYTES / (rows * (deep ? 8 : 4)), MAX(8 * halo_x, 64));
    idx across = share(width, widest);
    idx wanted = job->threads > 1 ? MIN(4 * job->threads, height * width / PIXELS_PER_TILE) : 1;
    idx down = MAX(1, MIN(share(wanted, across), height / MAX(8 * halo_y, 1)));
    if (across * down < MIN(wanted, job->threads)) down = share(MIN(wanted, job->threads), across);
    const lmi_kernels *kernels = lmi_kernels_for(job->isa);
    return lmi_run_tiles(job, deep ? kernels->flat16 : kernels->flat8, work, height, width,
                         share(height, down), share(width, across));
}

/* With no step this converts between colours and a plane. */
lm_status lmi_flat(lmi_job *job, const lm_table *table, const lmi_view *in, const lmi_view *out,
                   const lmi_step *steps, int count, int holes) {
    if (!in->height || !in->width) return LM_OK;
    lmi_window *windows = calloc((size_t)count + 1, sizeof *windows);
    if (!windows) return LM_ERROR_MEMORY;
    lm_status status = LM_OK;
    for (int i = 0; i < count && !status; i++)
        status = lmi_window_make(&windows[i], &steps[i].footprint, steps[i].dilate, in->height,
                                 in->width);
    lmi_flat_work work = {table, in, out, steps, windows, count, holes};
    if (!status) status = run(job, &work);
    for (int i = 0; i < count; i++) lmi_window_free(&windows[i]);
    free(windows);
    return status;
}
