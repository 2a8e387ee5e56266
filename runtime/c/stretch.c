/* Stretch 8-bit colours. lutmorph/_filters/stretching.py has the definition. */
#include "internal.h"

#include "kernels/samples.inc"

enum { LOW_PERCENT = 2, HIGH_PERCENT = 98, LOW = 30, HIGH = 230, LEAST_SPAN = 20 };

static int64_t level_at(const int64_t *counts, int64_t place) {
    int level = 0;
    for (int64_t total = counts[0]; total <= place && level < 255; total += counts[level]) level++;
    return level;
}

/* A hundred times the level. */
static int64_t percentile_of(const int64_t *counts, int64_t total, int percent) {
    int64_t hundredths = MAX(total - 1, 0) * percent;
    int64_t part = hundredths % 100;
    int64_t below = level_at(counts, hundredths / 100);
    int64_t above = level_at(counts, hundredths / 100 + (part > 0));
    return below * 100 + (above - below) * part;
}

static void make_curve(const int64_t *counts, uint8_t *curve) {
    int64_t total = 0;
    for (int level = 0; level < 256; level++) total += counts[level];
    int64_t low = percentile_of(counts, total, LOW_PERCENT);
    int64_t span = MAX(percentile_of(counts, total, HIGH_PERCENT) - low, 100 * LEAST_SPAN);
    for (int level = 0; level < 256; level++) {
        int64_t doubled = 2 * ((100 * level - low) * (HIGH - LOW) + LOW * span) + span;
        curve[level] = (uint8_t)MIN(MAX(doubled, 0) / (2 * span), 255);
    }
}

lm_status lmi_stretch(lmi_job *job, const lmi_view *in, const lmi_view *out) {
    int64_t counts[3][256] = {{0}};
    uint8_t curves[3][256];
    job->total = in->height;
    for (idx y = 0; y < in->height; y++)
        for (idx x = 0; x < in->width; x++)
            for (int c = 0; c < 3 && !is_hole(in, y, x); c++) counts[c][pixel_at(in, y, x)[c * in->channel]]++;
    for (int c = 0; c < 3; c++) make_curve(counts[c], curves[c]);
    for (idx y = 0; y < in->height; y++) {
        const uint8_t *from = pixel_at(in, y, 0);
        uint8_t *to = pixel_at(out, y, 0);
        for (idx x = 0; x < in->width; x++)
            for (int c = 0; c < 3; c++)
                to[x * out->pixel + c * out->channel] = curves[c][from[x * in->pixel + c * in->channel]];
        if (in->alpha) keep_hidden(in, out, y, 0, in->width);
        carry_alpha(in, out, y, 0, in->width);
        if (lmi_advance(job, 1)) return LM_ERROR_CANCELLED;
    }
    return LM_OK;
}
