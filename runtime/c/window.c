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

lm_status lmi_window_make(lmi_window *w, const lm_footprint *footprint, int mirror, idx height,
                          idx width) {
    int sign = mirror ? -1 : 1;
    memset(w, 0, sizeof *w);
    w->count = trace(footprint, sign, height, width, NULL);
    lmi_chord *chords = malloc((size_t)(w->count + 1) * sizeof *chords);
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
        w->area += c->length;
    }
    w->is_rectangle = w->area == (idx)(w->bottom - w->top + 1) * (w->right - w->left + 1);
    return LM_OK;
}

void lmi_window_free(lmi_window *window) { free((void *)window->chords); }
