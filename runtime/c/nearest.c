/* The nearest pixel of some state, by the exact Euclidean distance (Meijster, Roerdink and
 * Hesselink): first within each column, then along each row. Bands of rows go in parallel. */
#include "internal.h"

#include "kernels/samples.inc"

#define BAND 16
#define FAR (1 << 29)

typedef struct {
    const uint8_t *states;
    idx height, width;
    uint8_t target;         /* the state that is looked for */
    int32_t *above, *below; /* for each band and column, the row of the nearest target outside it */
    /* For filling. */
    const lmi_view *in, *out;
    /* For growing: the states again, and the half width of the disk at each distance from its middle. */
    uint8_t *grown;
    const int32_t *half_widths;
    idx reach;
} search;

static int is_none(int32_t row) { return row < 0 || row >= FAR; }

/* Each band's last target goes to the band below it, and its first to the band above. */
static lm_status find_ends(const void *argument, lmi_tile tile, lmi_job *job) {
    const search *s = argument;
    const idx width = s->width;
    const uint8_t target = s->target;
    int32_t *restrict last = s->above + (tile.y0 / BAND + 1) * width;
    int32_t *restrict first = s->below + tile.y0 / BAND * width;
    uint8_t lowest[4096];
    uint8_t highest[4096];
    idx n = tile.x1 - tile.x0;
    memset(lowest, 0, (size_t)n);
    memset(highest, 0, (size_t)n);
    for (idx y = tile.y0; y < tile.y1; y++) {
        const uint8_t *states = s->states + y * width + tile.x0;
        uint8_t place = (uint8_t)(y - tile.y0 + 1);
        for (idx x = 0; x < n; x++) {
            uint8_t own = states[x] == target ? place : 0;
            lowest[x] = MAX(lowest[x], own);
            highest[x] = highest[x] ? highest[x] : own;
        }
    }
    int32_t top = (int32_t)tile.y0 - 1;
    for (idx x = 0; x < n; x++) {
        last[tile.x0 + x] = lowest[x] ? top + lowest[x] : -FAR;
        first[tile.x0 + x] = highest[x] ? top + highest[x] : 2 * FAR;
    }
    return lmi_advance(job, 0) ? LM_ERROR_CANCELLED : LM_OK;
}

/* Run `fn` on each band, once all know their nearest targets above and below. */
static lm_status run_bands(lmi_job *job, lmi_tile_fn fn, search *s) {
    idx width = s->width;
    idx bands = (s->height + BAND - 1) / BAND;
    if (s->height >= FAR || width >= FAR) return LM_ERROR_IMAGE;
    void *block;
    s->above = lmi_scratch(8 * (uint64_t)(bands + 1) * (uint64_t)width, &block);
    if (!s->above) return LM_ERROR_MEMORY;
    s->below = s->above + (bands + 1) * width;
    lm_status status = lmi_run_tiles(job, find_ends, s, s->height, width, BAND, 4096);
    for (idx x = 0; x < width; x++) {
        s->above[x] = -FAR;
        s->below[bands * width + x] = 2 * FAR;
    }
    for (idx band = 1; band <= bands; band++) {
        int32_t *restrict above = s->above + band * width;
        int32_t *restrict below = s->below + (bands - band) * width;
        INDEPENDENT
        for (idx x = 0; x < width; x++) {
            above[x] = MAX(above[x], above[x - width]);
            below[x] = MIN(below[x], below[x + width]);
        }
    }
    if (!status) status = lmi_run_tiles(job, fn, s, s->height, width, BAND, width);
    free(block);
    return status;
}

/* The row of the nearest target in each pixel's column; of two, the upper. Free the result. */
static int32_t *nearest_rows(const search *s, lmi_tile band) {
    const idx width = s->width;
    const uint8_t target = s->target;
    int32_t *rows = malloc((size_t)((BAND + 1) * width) * sizeof *rows);
    if (!rows) return NULL;
    const int32_t *above = s->above + band.y0 / BAND * width;
    for (int32_t y = (int32_t)band.y0; y < band.y1; y++) {
        int32_t *row = rows + (y - band.y0) * width;
        const uint8_t *states = s->states + y * width;
        INDEPENDENT
        for (idx x = 0; x < width; x++) {
            int32_t earlier = above[x];
            row[x] = states[x] == target ? y : earlier;
        }
        above = row;
    }
    int32_t *below = memcpy(rows + BAND * width, s->below + (band.y0 / BAND + 1) * width, (size_t)width * 4);
    for (int32_t y = (int32_t)band.y1 - 1; y >= band.y0; y--) {
        int32_t *row = rows + (y - band.y0) * width;
        INDEPENDENT
        for (idx x = 0; x < width; x++) {
            int32_t upper = row[x];
            int32_t lower = upper == y ? y : below[x];
            below[x] = lower;
            row[x] = lower - y < y - upper ? lower : upper;
        }
    }
    return rows;
}

typedef struct {
    int64_t column, height, start; /* it is the lowest parabola from `start` on */
} parabola;

/* The envelope of columns first .. last. Returns its number of parabolas. */
static idx find_envelope(const int32_t *rows, int64_t y, idx first, idx last, parabola *envelope) {
    idx count = 0;
    for (int64_t x = first; x <= last; x++) {
        if (is_none(rows[x])) continue;
        parabola next = {x, (rows[x] - y) * (rows[x] - y) + x * x, first};
        for (; count; count--) {
            const parabola *top = &envelope[count - 1];
            int64_t gap = next.height - top->height, slope = 2 * (x - top->column);
            /* It must be strictly lower to win, so the leftmost takes a tie. */
            if (gap >= slope * top->start) {
                next.start = gap / slope + 1;
                break;
            }
        }
        if (next.start <= last) envelope[count++] = next;
    }
    return count;
}

static void fill_row(const search *s, idx y, const int32_t *rows, parabola *envelope) {
    const uint8_t *states = s->states + y * s->width;
    const uint8_t *end = states + s->width;
    for (const uint8_t *hole = states; (hole = memchr(hole, LMI_HOLE, (size_t)(end - hole)));) {
        /* Nothing beyond a source in the row itself can be nearer than that one. */
        idx first = hole - states;
        idx last = first;
        while (first > 0 && states[first] != LMI_SOURCE) first--;
        while (last < s->width - 1 && states[last] != LMI_SOURCE) last++;
        idx count = find_envelope(rows, y, first, last, envelope);
        for (idx x = hole - states, k = 0; count && x <= last; x++) {
            while (k + 1 < count && envelope[k + 1].start <= x) k++;
            idx column = (idx)envelope[k].column;
            if (states[x] == LMI_HOLE) copy_pixel(s->out, y, x, s->in, rows[column], column);
        }
        hole = states + last + 1;
    }
}

static lm_status fill_band(const void *argument, lmi_tile band, lmi_job *job) {
    const search *s = argument;
    idx pixels = (band.y1 - band.y0) * s->width;
    for (idx y = band.y0; y < band.y1; y++) copy_row(s->out, s->in, y, 0, s->width);
    lm_status status = lmi_advance(job, pixels) ? LM_ERROR_CANCELLED : LM_OK;
    if (status || !memchr(s->states + band.y0 * s->width, LMI_HOLE, (size_t)pixels)) return status;
    int32_t *rows = nearest_rows(s, band);
    parabola *envelope = malloc((size_t)s->width * sizeof *envelope);
    if (!rows || !envelope) status = LM_ERROR_MEMORY;
    for (idx y = band.y0; y < band.y1 && !status; y++) fill_row(s, y, rows + (y - band.y0) * s->width, envelope);
    free(rows);
    free(envelope);
    return status;
}

lm_status lmi_fill(lmi_job *job, const lmi_view *in, const lmi_view *out, const uint8_t *states) {
    search s = {.states = states, .height = in->height, .width = in->width, .target = LMI_SOURCE, .in = in, .out = out};
    return run_bands(job, fill_band, &s);
}

/* Each column's nearest hole covers a stretch of the row, so two sweeps serve at any radius. */
static lm_status grow_band(const void *argument, lmi_tile band, lmi_job *job) {
    const search *s = argument;
    const idx width = s->width;
    int32_t *rows = nearest_rows(s, band);
    if (!rows) return LM_ERROR_MEMORY;
    for (idx y = band.y0; y < band.y1; y++) {
        int32_t *halves = rows + (y - band.y0) * width;
        uint8_t *states = s->grown + y * width;
        int32_t left = 0;
        for (idx x = 0; x < width; x++) {
            idx distance = abs(halves[x] - (int32_t)y);
            int32_t half = s->half_widths[MIN(distance, s->reach + 1)];
            left = MAX(left - 1, half + 1);
            halves[x] = left;
        }
        /* What has run on to the right reaches no further to the left than its own start does. */
        left = 0;
        for (idx x = width - 1; x >= 0; x--) {
            left = MAX(left - 1, halves[x]);
            states[x] = (uint8_t)(states[x] + ((left > 0) & (states[x] == LMI_SOURCE)));
        }
    }
    free(rows);
    return lmi_advance(job, (band.y1 - band.y0) * width) ? LM_ERROR_CANCELLED : LM_OK;
}

static lm_status grow_holes(lmi_job *job, uint8_t *states, idx height, idx width, int64_t radius) {
    radius = MIN(radius, height + width);
    idx reach = (idx)MIN(radius, height);
    int32_t *half_widths = malloc((size_t)(reach + 2) * sizeof *half_widths);
    if (!half_widths) return LM_ERROR_MEMORY;
    int64_t half = radius;
    for (int64_t dy = 0; dy <= reach; dy++) {
        while (half * half + dy * dy > radius * radius) half--;
        half_widths[dy] = (int32_t)half;
    }
    half_widths[reach + 1] = -1;
    search s = {.states = states, .height = height, .width = width, .target = LMI_HOLE,
                .grown = states, .half_widths = half_widths, .reach = reach};
    lm_status status = run_bands(job, grow_band, &s);
    free(half_widths);
    return status;
}

SPECIALISED void hide(const uint8_t *alpha, idx step, uint8_t *restrict states, idx n) {
    for (idx x = 0; x < n; x++) states[x] = states[x] == LMI_HOLE || shows(alpha, step, x) ? states[x] : LMI_HIDDEN;
}

SPECIALISED void mark(const uint8_t *restrict holes, idx step, uint8_t *restrict states, idx n) {
    for (idx x = 0; x < n; x++) states[x] = holes[x * step] ? LMI_HOLE : LMI_SOURCE;
}

lm_status lmi_hole_states(lmi_job *job, const lmi_view *in, const lmi_view *holes, idx grow, uint8_t *states) {
    for (idx y = 0; y < in->height; y++) {
        uint8_t *row = states + y * in->width;
        if (holes->pixel == 1)
            mark(pixel_at(holes, y, 0), 1, row, in->width);
        else
            mark(pixel_at(holes, y, 0), holes->pixel, row, in->width);
        if (in->alpha) FOR_ALPHA(in, y, 0, hide, row, in->width);
    }
    return grow ? grow_holes(job, states, in->height, in->width, grow) : LM_OK;
}
