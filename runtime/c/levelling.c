/* Autarkical levelling. After the first round, only the neighbours of a change are visited. */
#include "internal.h"

#define VISITS_PER_TILE 16384

static double dot(const double *a, const double *b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static uint32_t level_pixel(const lmi_colours *image, const uint32_t *marker, idx p, const idx *around) {
    double own[3], towards[9][3], nearest = HUGE_VAL;
    uint32_t choice = 0;
    int n = 0;
    lmi_colour_of(image->palette, image->keys[p], own);
    for (int i = 0; i < 9; i++) {
        uint32_t key = marker[p + around[i]];
        if (!key) continue;
        lmi_colour_of(image->palette, key, towards[n]);
        for (int c = 0; c < 3; c++) towards[n][c] -= own[c];
        for (int j = 0; j <= n; j++)
            if (dot(towards[j], towards[n]) <= 0) return image->keys[p];
        double distance = dot(towards[n], towards[n]);
        if (distance < nearest || (distance == nearest && choice != marker[p] && key < choice))
            nearest = distance, choice = key;
        n++;
    }
    return choice;
}

typedef struct {
    const lmi_colours *image;
    const uint32_t *marker, *todo;
    uint32_t *values;
    const idx *around;
} round_work;

/* The list of pixels to visit is the one row of an image. */
static lm_status visit(const void *argument, lmi_tile tile, lmi_job *job) {
    const round_work *work = argument;
    for (idx i = tile.x0; i < tile.x1; i++)
        work->values[i] = level_pixel(work->image, work->marker, work->todo[i], work->around);
    return lmi_advance(job, tile.x1 - tile.x0) ? LM_ERROR_CANCELLED : LM_OK;
}

/* Both planes have the same holes, a border of them, and under 2^32 pixels.
 * The marker becomes the result. */
lm_status lmi_level(lmi_job *job, const lmi_colours *image, uint32_t *marker) {
    idx w = image->width, n = image->height * w, visits = 0;
    const idx around[9] = {0, -w - 1, -w, -w + 1, -1, 1, w - 1, w, w + 1};
    uint32_t *todo = calloc((size_t)n, 13);
    if (!todo) return LM_ERROR_MEMORY;
    uint32_t *changed = todo + n, *values = changed + n;
    uint8_t *listed = (uint8_t *)(values + n);
    for (idx p = 0; p < n; p++)
        if (marker[p] != image->keys[p]) todo[visits++] = (uint32_t)p;
    round_work work = {image, marker, todo, values, around};
    lm_status status = LM_OK;
    for (idx changes = 0; visits; changes = 0) {
        job->done = 0;
        if ((status = lmi_run_tiles(job, visit, &work, 1, visits, 1, VISITS_PER_TILE))) break;
        for (idx i = 0; i < visits; i++) {
            uint32_t p = todo[i];
            listed[p] = 0;
            if (values[i] != marker[p]) changed[changes++] = p;
            marker[p] = values[i];
        }
        visits = 0;
        for (idx i = 0; i < changes; i++)
            for (int k = 0; k < 9; k++) {
                idx q = changed[i] + around[k];
                if (listed[q] || marker[q] == image->keys[q]) continue;
                listed[q] = 1;
                todo[visits++] = (uint32_t)q;
            }
    }
    free(todo);
    return status;
}
