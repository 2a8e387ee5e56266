/* Erosions, dilations and small medians of one tile, as stages that pull rows from each other.
 *
 * A rectangle costs the same at any height (van Herk, Gil and Werman) and one
 * pass for each factor of 5 in width. Any other shape costs two loads for each
 * chord (Urbach and Wilkinson).
 *
 * Included once for each kind of key: WORDS of type KEY, which are compared as LANEs. REVERSED
 * turns a first word's order around, RANK_OF gives its rank, and HAS_MEDIAN asks for medians.
 */

/* Up to this many rows or columns, a plain maximum is the cheaper way. */
#define FEW 5
#define WORK_ROWS 5

typedef struct NAME(stage) {
    const lmi_window *window;
    struct NAME(stage) * before; /* or null, for the image */
    int kind, rows, levels, tall; /* tall: whether one more level holds TALL rows of the last */
    idx x0, x1;                   /* the columns that it gives */
    idx first, next;              /* the first input row, and the next one to take */
    idx span, apart, pitch;       /* keys in an input row, between two words, and between two rows */
    KEY *ring, *input, *passes, *prefix;
    void *block;
} NAME(stage);

typedef struct {
    const lmi_flat_work *work;
    idx apart;
    uint32_t *spare;
    /* Stages that run side by side share the image's rows, in a ring that holds `source`. */
    KEY *shared;
    idx shared_rows;
    lmi_tile source; /* y0 is the next row to look up */
} NAME(pipeline);

static KEY *NAME(ring_row)(const NAME(stage) * s, idx y) {
    return s->ring + (uint32_t)(y - s->first) % (uint32_t)s->rows * s->levels * s->pitch;
}

#include "maximum.inc"
#ifdef HAS_MEDIAN
#include "median_network.inc"
#endif

static void NAME(take_rectangle_row)(NAME(stage) * s, idx y) {
    KEY *row = NAME(ring_row)(s, y);
    const KEY *from = s->input, *taps[FEW];
    idx n = s->x1 - s->x0, width = s->window->longest, covered = 1;
    for (int pass = 0; pass == 0 || covered < width; pass++) {
        idx longer = MIN(width, covered * FEW);
        int count = 0;
        for (idx at = 0; at < longer; at += covered) taps[count++] = from + MIN(at, longer - covered);
        KEY *to = longer == width ? row : s->passes + pass % 2 * s->pitch;
        NAME(maximum)(to, taps, count, s->span - longer + 1, s->apart);
        from = to;
        covered = longer;
    }
    if (s->rows <= FEW) return;
    /* The ring holds this block's rows up to y, and the last block's suffix maxima behind them. */
    idx place = (y - s->first) % s->rows;
    NAME(max2)(s->prefix, place ? s->prefix : row, row, n, s->apart);
    if (place == s->rows - 1)
        for (; row > s->ring; row -= s->pitch) NAME(max2)(row - s->pitch, row - s->pitch, row, n, s->apart);
}

static void NAME(give_rectangle_row)(const NAME(stage) * s, idx y, KEY *out) {
    const KEY *taps[FEW];
    if (s->rows > FEW) {
        NAME(max2)(out, s->prefix, NAME(ring_row)(s, y + s->window->top), s->x1 - s->x0, s->apart);
        return;
    }
    for (int i = 0; i < s->rows; i++) taps[i] = s->ring + i * s->pitch;
    NAME(maximum)(out, taps, s->rows, s->x1 - s->x0, s->apart);
}

/* Level k of a row holds the maxima of runs of 2^k keys. */
static void NAME(take_chord_row)(NAME(stage) * s, idx y) {
    KEY *row = NAME(ring_row)(s, y);
    idx run = 1, last = s->levels - s->tall - 1;
    const KEY *from = row;
    for (idx k = 1; k <= last; k++, run *= 2) {
        /* A level that no chord reads is a stepping stone, and stays out of the ring. */
        KEY *to = s->window->levels_read >> k & 1 ? row + k * s->pitch : s->passes + k % 2 * s->pitch;
        NAME(max2)(to, from, from + run, s->span - 2 * run + 1, s->apart);
        from = to;
    }
    if (!s->tall || y - s->first < TALL - 1) return;
    const KEY *taps[TALL];
    for (int i = 0; i < TALL; i++) taps[i] = NAME(ring_row)(s, y - i) + last * s->pitch;
    KEY *tall = NAME(ring_row)(s, y - TALL + 1) + (last + 1) * s->pitch;
    NAME(maximum)(tall, taps, TALL, s->span - run + 1, s->apart);
}

static void NAME(give_chord_row)(const NAME(stage) * s, idx y, KEY *out) {
    const lmi_window *w = s->window;
    const KEY *taps[8];
    idx n = s->x1 - s->x0;
    int count = 0;
    idx oldest = (y + w->top - s->first) % s->rows;
    for (const lmi_chord *c = w->cover; c < w->cover + w->cover_count; c++) {
        int length = abs(c->length), level = 31 - __builtin_clz((unsigned)length), rest = length - (1 << level);
        idx place = oldest + c->dy - w->top;
        place = (place < s->rows ? place : place - s->rows) * s->levels + level + (c->length < 0);
        const KEY *start = s->ring + place * s->pitch + (c->dx - w->left);
        if (count > 6) {
            NAME(maximum)(out, taps, count, n, s->apart);
            taps[0] = out;
            count = 1;
        }
        taps[count++] = start;
        if (rest) taps[count++] = start + rest;
    }
    NAME(maximum)(out, taps, count, n, s->apart);
    if (w->has_origin) return;
    /* A pixel whose window is empty is kept. The first word, which tells, goes last. */
    const KEY *own = NAME(ring_row)(s, y) - w->left;
    for (idx k = (WORDS - 1) * s->apart; k >= 0; k -= s->apart)
        for (idx x = 0; x < n; x++) out[k + x] = out[x] ? out[k + x] : own[k + x];
}

SPECIALISED void NAME(clear_where_0)(const uint8_t *restrict alpha, idx step, KEY *restrict keys, idx n) {
    for (idx x = 0; x < n; x++) keys[x] &= (KEY)0 - (KEY)shows(alpha, step, x);
}

static void NAME(clear_holes)(const lmi_view *in, idx y, idx x0, idx n, KEY *keys) {
    if (in->type == LMI_PLANE) {
        const uint32_t *own = (const uint32_t *)pixel_at(in, y, x0);
        for (idx x = 0; x < n; x++) keys[x] &= (KEY)0 - (own[x] != 0);
        return;
    }
    FOR_ALPHA(in, y, x0, NAME(clear_where_0), keys, n);
}

static void NAME(image_row)(NAME(pipeline) * p, idx y, idx x0, idx n, KEY *out) {
    if (!p->shared) {
        NAME(look_up)(p->work, y, x0, n, out, p->apart, p->spare);
        return;
    }
    idx pitch = WORDS * p->apart;
    for (lmi_tile *s = &p->source; s->y0 <= y; s->y0++)
        NAME(look_up)(p->work, s->y0, s->x0, s->x1 - s->x0, p->shared + s->y0 % p->shared_rows * pitch, p->apart, p->spare);
    NAME(copy)(out, p->shared + y % p->shared_rows * pitch + (x0 - p->source.x0), n, p->apart);
}

/* Columns x0 .. x1 - 1 of row y after stage `s`, reversed unless `upright`. */
static void NAME(pull)(NAME(pipeline) * p, NAME(stage) * s, idx y, idx x0, idx x1, int upright, KEY *out) {
    const lmi_view *in = p->work->in;
    if (!s) {
        NAME(image_row)(p, y, x0, x1 - x0, out);
    } else {
        const lmi_window *w = s->window;
        int median = s->kind == LMI_MEDIAN, rectangle = w->is_rectangle && !median;
        idx from = MAX(x0 + w->left, 0), to = MIN(x1 + w->right, in->width);
        for (; s->next <= y + w->bottom; s->next++) {
            KEY *row = rectangle ? s->input : NAME(ring_row)(s, s->next);
            if (s->next < 0 || s->next >= in->height)
                memset(row, 0, (size_t)s->span * sizeof *row);
            else
                NAME(pull)(p, s->before, s->next, from, to, s->kind != LMI_ERODE, row + (from - x0 - w->left));
            if (!median) (rectangle ? NAME(take_rectangle_row) : NAME(take_chord_row))(s, s->next);
        }
        if (!median) (rectangle ? NAME(give_rectangle_row) : NAME(give_chord_row))(s, y, out);
#ifdef HAS_MEDIAN
        if (median) NAME(give_median_row)(s, p->work, y, out);
#endif
    }
    if (upright != (!s || s->kind != LMI_ERODE)) NAME(reverse)(out, x1 - x0, p->apart);
    if (p->work->holes) NAME(clear_holes)(in, y, x0, x1 - x0, out);
}

/* Set a stage up to give `tile`, and widen that to what the stage takes. */
static lm_status NAME(prepare)(NAME(stage) * s, const lmi_window *w, lmi_tile *tile, idx width) {
    s->window = w;
    s->x0 = tile->x0;
    s->x1 = tile->x1;
    s->first = s->next = tile->y0 + w->top;
    s->rows = w->bottom - w->top + 1;
    s->tall = !w->is_rectangle && w->cover_count < w->count;
    s->levels = w->is_rectangle ? 1 : 32 - __builtin_clz((unsigned)MAX(w->longest, 1)) + s->tall;
    s->span = s->x1 - s->x0 + w->right - w->left;
    if (WORDS == 1) s->apart = (s->span + 15) / 16 * 16 | 16;
    s->pitch = WORDS * s->apart;
    s->input = lmi_scratch(((uint64_t)s->rows * s->levels + WORK_ROWS) * s->pitch * sizeof(KEY), &s->block);
    if (!s->input) return LM_ERROR_MEMORY;
    s->passes = s->input + s->pitch;
    s->prefix = s->input + 3 * s->pitch;
    s->ring = s->input + WORK_ROWS * s->pitch;
    tile->y0 = MAX(s->first, 0);
    tile->x0 = MAX(s->x0 + w->left, 0);
    tile->x1 = MIN(s->x1 + w->right, width);
    return LM_OK;
}

/* Move each of `own` to `high` or `low`, whichever is nearer in rank. */
static void NAME(toggle)(KEY *own, const KEY *high, const KEY *low, idx n, idx apart) {
    INDEPENDENT
    for (idx x = 0; x < n; x++) {
        int32_t up = abs((int32_t)RANK_OF(high[x]) - (int32_t)RANK_OF(own[x]));
        int32_t down = abs((int32_t)RANK_OF(low[x]) - (int32_t)RANK_OF(own[x]));
        for (int k = 0; k < WORDS; k++) {
            KEY a = high[k * apart + x], b = low[k * apart + x], c = own[k * apart + x];
            KEY nearer = up < down ? a : b;
            own[k * apart + x] = c ^ ((c ^ nearer) & ((KEY)0 - (up != down)));
        }
    }
}

/* `rows` has room for three rows of keys, and `colours` for two of the image's pixels. */
static void NAME(write_row)(NAME(pipeline) * p, NAME(stage) * stages, idx y, idx x0, idx n, KEY *rows,
                            const lmi_view *colours) {
    const lmi_flat_work *work = p->work;
    const lmi_view *in = work->in, *out = work->out;
    KEY *last = rows, *high = rows + WORDS * p->apart, *own = high + WORDS * p->apart;
    NAME(pull)(p, work->count ? &stages[work->count - 1] : NULL, y, x0, x0 + n, 1, last);
    if (p->shared) NAME(pull)(p, &stages[0], y, x0, x0 + n, 1, high);
    if (work->result == LMI_TOGGLE) {
        NAME(pull)(p, NULL, y, x0, x0 + n, 1, own);
        NAME(toggle)(own, high, last, n, p->apart);
        last = own;
    }
    if (work->result == LMI_COLOURS || work->result == LMI_TOGGLE) {
        NAME(look_back)(work, y, x0, n, last, p->apart, p->spare, out, y, x0);
        if (in->alpha && out->type != LMI_PLANE && !work->tagged) keep_hidden(in, out, y, x0, x0 + n);
        carry_alpha(in, out, y, x0, n);
        return;
    }
    uint8_t *values = pixel_at(out, y, x0);
    NAME(look_back)(work, y, x0, n, last, p->apart, p->spare, colours, 0, 0);
    if (p->shared) {
        NAME(look_back)(work, y, x0, n, high, p->apart, p->spare, colours, 1, 0);
        delta_e_row(work->gamut, colours, 1, 0, colours, 0, 0, n, values, out->pixel);
    } else {
        delta_e_row(work->gamut, colours, 0, 0, in, y, x0, n, values, out->pixel);
    }
    for (idx x = 0; in->alpha && x < n; x++)
        if (is_hole(in, y, x0 + x)) memset(values + x * out->pixel, 0, 4);
}

static lm_status NAME(flat)(const void *argument, lmi_tile tile, lmi_job *job) {
    const lmi_flat_work *work = argument;
    int side_by_side = work->result == LMI_GRADIENT || work->result == LMI_TOGGLE;
    idx n = tile.x1 - tile.x0, reach_y = 0, reach_x = 0;
    for (const lmi_window *w = work->windows; w < work->windows + (side_by_side ? 1 : work->count); w++) {
        reach_y += MAX(-w->top, w->bottom);
        reach_x += MAX(-w->left, w->right);
    }
    /* An odd count of cache lines spreads rows over the cache. */
    NAME(pipeline) p = {work, (n + 2 * reach_x + 15) / 16 * 16 | 16, NULL, NULL, side_by_side ? 2 * reach_y + 1 : 0, tile};
    NAME(stage) *stages = calloc((size_t)work->count + 1, sizeof *stages);
    void *block;
    uint64_t keys = (uint64_t)(3 + p.shared_rows) * WORDS * p.apart;
    KEY *rows = lmi_scratch(keys * sizeof(KEY) + (uint64_t)p.apart * (8 + 6 * sample_bytes(work->in->type)), &block);
    lm_status status = stages && rows ? LM_OK : LM_ERROR_MEMORY;

    for (int i = work->count - 1; i >= 0 && !status; i--) {
        if (side_by_side) p.source = tile;
        stages[i].before = i && !side_by_side ? &stages[i - 1] : NULL;
        stages[i].kind = work->steps[i].kind;
        stages[i].apart = p.apart;
        status = NAME(prepare)(&stages[i], &work->windows[i], &p.source, work->in->width);
    }
    if (!status) {
        p.spare = (uint32_t *)(rows + keys);
        p.shared = side_by_side ? rows + 3 * WORDS * p.apart : NULL;
        p.source = (lmi_tile){MAX(tile.y0 - reach_y, 0), 0, MAX(tile.x0 - reach_x, 0), MIN(tile.x1 + reach_x, work->in->width)};
        lmi_view colours = packed_like(work->in, (uint8_t *)(p.spare + 2 * p.apart), 2, n);
        for (idx y = tile.y0; y < tile.y1 && !status; y++) {
            NAME(write_row)(&p, stages, y, tile.x0, n, rows, &colours);
            if (y % 16 == 0 && lmi_advance(job, 16 * n)) status = LM_ERROR_CANCELLED;
        }
    }
    for (int i = 0; stages && i < work->count; i++) free(stages[i].block);
    free(stages);
    free(block);
    return status;
}

#undef FEW
#undef WORK_ROWS
#undef KEY
#undef LANE
#undef WORDS
#undef NAME
#undef REVERSED
#undef RANK_OF
#undef HAS_MEDIAN
