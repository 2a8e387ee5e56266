/* Cut a footprint into chords. */
#include "internal.h"

static int holds(const lm_footprint *f, int sign, int dy, int dx) {
    idx y = f->height / 2 + sign * dy, x = f->width / 2 + sign * dx;
    return y < f->height && x < f->width && (!f->mask || f->mask[y * f->width + x]);
}

/* Count the chords, and store them if there is a place. */
static idx trace(const lm_footprint *f, int sign, idx height, idx width, lmi_chord *chords) {
    int reach_y = (int)MIN(f->height / 2, height - 1), reach_x = (int)MIN(f->width / 2, width - 1);
    idx count = 0;
    for (int dy = -reach_y; dy <= reach_y; dy++)
        for (int dx = -reach_x; dx <= reach_x; dx++) {
            int start = dx;
            while (dx <= reach_x && holds(f, sign, dy, dx)) dx++;
            if (dx == start) continue;
            if (chords) chords[count] = (lmi_chord){dy, start, dx - start};
            count++;
        }
    return count;
}

static int contains(const lmi_chord *outer, const lmi_chord *inner) {
    return outer->dx <= inner->dx && outer->dx + outer->length >= inner->dx + inner->length;
}

/* Whether TALL chords from `first` on lie in consecutive rows, each holding c. */
static int box_fits(const lmi_chord *first, const lmi_chord *c) {
    for (int i = 0; i < TALL; i++)
        if (first[i].dy != first->dy + i || !contains(first + i, c)) return 0;
    return 1;
}

/* Let one box stand for equal long chords in consecutive rows, as on the flanks of a disk. */
static idx make_cover(const lmi_window *w, lmi_chord *cover) {
    idx count = 0;
    for (idx i = 0; i < w->count; i++) {
        const lmi_chord *c = w->chords + i;
        cover[count++] = *c;
        if (__builtin_clz((unsigned)c->length) != __builtin_clz((unsigned)w->longest)) continue;
        for (idx first = MIN(i, w->count - TALL); first >= MAX(i - TALL + 2, 0); first--) {
            if (!box_fits(w->chords + first, c)) continue;
            idx last = i;
            while (last + 1 < first + TALL && contains(c, w->chords + last + 1)) last++;
            if (last > i) cover[count - 1] = (lmi_chord){w->chords[first].dy, c->dx, -c->length};
            i = last;
            break;
        }
    }
    return count;
}

lm_status lmi_window_make(lmi_window *w, const lm_footprint *footprint, int mirror, idx height,
                          idx width) {
    int sign = mirror ? -1 : 1;
    memset(w, 0, sizeof *w);
    w->count = trace(footprint, sign, height, width, NULL);
    lmi_chord *chords = malloc((size_t)(2 * w->count + 1) * sizeof *chords);
    if (!chords) return LM_ERROR_MEMORY;
    trace(footprint, sign, height, width, chords);
    w->chords = chords;
    for (const lmi_chord *c = chords; c < chords + w->count; c++) {
        w->top = MIN(w->top, c->dy);
        w->bottom = MAX(w->bottom, c->dy);
        w->left = MIN(w->left, c->dx);
        w->right = MAX(w->right, c->dx + c->length - 1);
        w->longest = MAX(w->longest, c->length);
        w->has_origin |= c->dy == 0 && c->dx <= 0 && c->dx + c->length > 0;
        w->levels_read |= 1u << (31 - __builtin_clz((unsigned)c->length));
        w->area += c->length;
    }
    w->cover = chords + w->count;
    w->cover_count = make_cover(w, chords + w->count);
    w->is_rectangle = w->area == (idx)(w->bottom - w->top + 1) * (w->right - w->left + 1);
    return LM_OK;
}

void lmi_window_free(lmi_window *window) { free((void *)window->chords); }
