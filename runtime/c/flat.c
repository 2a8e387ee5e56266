/* Plan the filters that look colours up and back as they go: choose their keys and their tiles. */
#include "internal.h"

/* The rows that a tile keeps should fit a core's own cache. */
#define ROW_CACHE_BYTES (200 * 1024)
/* In a narrow tile, a row finds the table entries of the row above still cached. */
#define WIDEST 800
#define WIDEST_GREY 8192
#define SHORTEST 128
/* Under this many pixels a thread costs more than it saves. */
#define PIXELS_PER_TILE 32768

static idx share(idx length, idx parts) { return (length + parts - 1) / parts; }

static int can_tag(const lmi_flat_work *work) {
    const lmi_view *in = work->in;
    idx reach_y = 0, reach_x = 0, stride = MAX(MAX(in->row, -in->row) / 256, MAX(in->pixel, -in->pixel));
    int in_turn = work->result == LMI_GRADIENT || work->result == LMI_TOGGLE ? 1 : work->count;
    for (const lmi_window *w = work->windows; w < work->windows + in_turn; w++) {
        if (!w->has_origin) return 0;
        reach_y += MAX(-w->top, w->bottom);
        reach_x += MAX(-w->left, w->right);
    }
    if (work->holes && (in->type != LMI_UINT8 || work->table->kind != LMI_FULL)) return 0;
    if (work->holes && work->count && work->steps->kind == LMI_MEDIAN) return 0;
    /* The bound on the strides keeps a tile's byte offsets within 31 bits. */
    return work->count && in->type != LMI_PLANE && stride < 1 << 17 &&
           reach_y <= TAG_REACH && reach_x <= TAG_REACH;
}

/* The narrowest keys that serve; keys.inc describes each. */
static lmi_tile_fn choose_keys(const lmi_kernels *kernels, const lmi_flat_work *work, idx *key_bytes) {
    int type = work->in->type, kind = work->table->kind;
    *key_bytes = 4;
#ifdef LMI_PYTHON
    if (kind == LMI_GREY) {
        *key_bytes = 1;
        return kernels->flat_grey;
    }
    if (kind == LMI_MARGINAL) return kernels->flat_bytes;
    if (type == LMI_FLOAT32 && kind == LMI_FULL) {
        *key_bytes = 16;
        return kernels->flat_pair;
    }
    if (type == LMI_FLOAT64 || (kind == LMI_COMPACT && type != LMI_UINT8)) {
        *key_bytes = 32;
        return kernels->flat_quad;
    }
#endif
    if (type == LMI_UINT16 || kind == LMI_COMPACT || kind == LMI_WHITE_DISTANCE) {
        *key_bytes = 8;
        return kind == LMI_COMPACT ? kernels->flat_compact : kernels->flat_wide;
    }
    return work->tagged ? kernels->flat_tagged : kernels->flat_narrow;
}

static lm_status run(lmi_job *job, const lmi_flat_work *work) {
    idx height = work->in->height, width = work->in->width, halo_y = 0, halo_x = 0, rows = 4, key_bytes;
    lmi_tile_fn fn = choose_keys(lmi_kernels_for(job->isa), work, &key_bytes);
    for (const lmi_window *w = work->windows; w < work->windows + work->count; w++) {
        halo_y += w->bottom - w->top;
        halo_x += w->right - w->left;
        rows += (w->bottom - w->top + 1) * (w->is_rectangle ? 1 : 2);
    }
    /* Halos are computed twice, so a tile is several times their size. */
    idx widest = MAX(MIN(ROW_CACHE_BYTES / (rows * key_bytes), key_bytes == 1 ? WIDEST_GREY : WIDEST), MAX(8 * halo_x, 64));
    idx across = share(width, widest);
    idx wanted = MIN(job->threads, height * width / PIXELS_PER_TILE);
    idx down = MAX(1, height / MAX(20 * halo_y, SHORTEST));
    if (across * down < wanted) down = share(wanted, across);
    return lmi_run_tiles(job, fn, work, height, width, share(height, down), share(share(width, across), 16) * 16);
}

/* With no step this converts between colours and a plane. */
lm_status lmi_flat(lmi_job *job, const lm_table *table, const lmi_view *in, const lmi_view *out,
                   const lmi_step *steps, int count, int result, const lmi_gamut *gamut, int holes) {
    if (!in->height || !in->width) return LM_OK;
    lmi_window *windows = calloc((size_t)count + 1, sizeof *windows);
    if (!windows) return LM_ERROR_MEMORY;
    lm_status status = LM_OK;
    for (int i = 0; i < count && !status; i++)
        status = lmi_window_make(&windows[i], &steps[i].footprint, steps[i].kind == LMI_DILATE,
                                 in->height, in->width);
    lmi_flat_work work = {.table = table, .in = in, .out = out, .steps = steps, .windows = windows,
                          .count = count, .result = result, .gamut = gamut, .holes = holes};
    work.tagged = !status && can_tag(&work);
    if (!status) status = run(job, &work);
    for (int i = 0; i < count; i++) lmi_window_free(&windows[i]);
    free(windows);
    return status;
}

static int has_network(const lm_footprint *footprint, const lmi_window *window, double percent) {
    int side = footprint->width;
    return (side == 3 || side == 5) && footprint->height == side && window->area == side * side && percent == 50;
}

/* Of a plane, or of 8-bit colours under a full or a compact table. */
lm_status lmi_percentile(lmi_job *job, const lm_table *table, const lmi_view *in, const lmi_view *out,
                         const lm_footprint *footprint, double percent, int holes) {
    lmi_window window;
    lm_status status = lmi_window_make(&window, footprint, 0, in->height, in->width);
    if (status) return status;
    if (has_network(footprint, &window, percent)) {
        lmi_step step = {*footprint, LMI_MEDIAN};
        status = lmi_flat(job, table, in, out, &step, 1, LMI_COLOURS, NULL, holes);
    } else {
        /* Small tiles keep the window's colours close together among the tile's. */
        lmi_flat_work work = {.table = table, .in = in, .out = out, .windows = &window, .count = 1,
                              .holes = holes, .percent = percent};
        idx height = MAX(32, 3 * (window.bottom - window.top)), width = MAX(32, 3 * (window.right - window.left));
        status = lmi_run_tiles(job, lmi_kernels_for(job->isa)->percentile, &work, in->height, in->width, height, width);
    }
    lmi_window_free(&window);
    return status;
}

/* The value that a compact table has at a rank. Mark i is at rank 256 i^2. */
static uint32_t value_at_rank(const uint32_t *marks, uint32_t rank) {
    uint32_t i = 0;
    while (256 * (i + 1) * (i + 1) <= rank) i++;
    return marks[i] + (uint32_t)((uint64_t)(marks[i + 1] - marks[i]) * (rank - 256 * i * i) / (256 * (2 * i + 1)));
}

lm_status lmi_select(lmi_job *job, const lm_table *table, const lmi_view *in, const lmi_view *out,
                     idx above) {
    uint32_t limit = table->kind == LMI_COMPACT ? value_at_rank(table->marks, (uint32_t)above) : (uint32_t)above;
    lmi_flat_work work = {.table = table, .in = in, .out = out, .holes = in->alpha != NULL, .above = limit};
    return lmi_run_tiles(job, lmi_kernels_for(job->isa)->select, &work, in->height, in->width, SHORTEST, WIDEST);
}
