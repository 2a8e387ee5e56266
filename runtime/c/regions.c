/* Find the small connected regions of one colour, by union-find on the runs of each row. */
#include "internal.h"

#include "kernels/samples.inc"
#include "union_find.h"

/* Visible pixels of one colour, from x0 to x1 - 1. */
typedef struct {
    int32_t x0, x1;
} run;

typedef struct {
    const lmi_view *in;
    run *runs;       /* from 1 on, as union_find.h has it */
    int32_t *firsts; /* each row's first run, and the end of the last row's */
    idx count, room;
    int corner;      /* 1 if pixels that meet at a corner are neighbours */
} run_list;

SPECIALISED int differ(const uint8_t *a, const uint8_t *b, idx channel, int channels, size_t bytes) {
    int found = 0;
    for (int c = 0; c < channels; c++) found |= memcmp(a + c * channel, b + c * channel, bytes) != 0;
    return found;
}

SPECIALISED void compare_along(const uint8_t *p, idx step, idx channel, int channels, size_t bytes,
                               uint8_t *restrict starts, idx n) {
    for (idx x = 1; x < n; x++) starts[x] = (uint8_t)differ(p + x * step, p + (x - 1) * step, channel, channels, bytes);
}

SPECIALISED void compare_alpha(const uint8_t *alpha, idx step, uint8_t *restrict starts, idx n) {
    for (idx x = 1; x < n; x++) starts[x] |= shows(alpha, step, x) != shows(alpha, step, x - 1);
}

/* Set starts[x] to 1 where a run starts, and one past the last pixel. */
static void find_starts(const lmi_view *in, idx y, uint8_t *restrict starts) {
    const uint8_t *p = pixel_at(in, y, 0);
    idx n = in->width;
    if (in->type == LMI_UINT8 && !in->channel && in->pixel == 1)
        for (idx x = 1; x < n; x++) starts[x] = p[x] != p[x - 1];
    else if (in->type == LMI_UINT8)
        compare_along(p, in->pixel, in->channel, 3, 1, starts, n);
    else if (in->type == LMI_UINT16)
        compare_along(p, in->pixel, in->channel, 3, 2, starts, n);
    else if (in->type == LMI_FLOAT32)
        compare_along(p, in->pixel, in->channel, 3, 4, starts, n);
    else
        compare_along(p, in->pixel, in->channel, 3, 8, starts, n);
    if (in->alpha) FOR_ALPHA(in, y, 0, compare_alpha, starts, n);
    starts[n] = 1;
}

static lm_status find_runs(lmi_job *job, run_list *list) {
    const lmi_view *in = list->in;
    uint8_t *starts = malloc((size_t)in->width + 1);
    lm_status status = starts ? LM_OK : LM_ERROR_MEMORY;
    job->total = in->height;
    for (idx y = 0; y < in->height && !status; y++) {
        if (list->count + in->width > list->room) {
            list->room = 2 * (list->count + in->width);
            int fits = (uint64_t)list->room < PTRDIFF_MAX / sizeof(run);
            run *more = fits ? realloc(list->runs, (size_t)list->room * sizeof *more) : NULL;
            if (!more) {
                status = LM_ERROR_MEMORY;
                break;
            }
            list->runs = more;
        }
        find_starts(in, y, starts);
        list->firsts[y] = (int32_t)list->count;
        for (idx x = 0; x < in->width;) {
            idx end = (const uint8_t *)memchr(starts + x + 1, 1, (size_t)(in->width - x)) - starts;
            if (!is_hole(in, y, x)) list->runs[list->count++] = (run){.x0 = (int32_t)x, .x1 = (int32_t)end};
            x = end;
        }
        if (lmi_advance(job, 1)) status = LM_ERROR_CANCELLED;
    }
    list->firsts[in->height] = (int32_t)list->count;
    free(starts);
    return status;
}

static int have_one_colour(const lmi_view *in, idx y, const run *own, const run *above) {
    const uint8_t *a = pixel_at(in, y, own->x0);
    const uint8_t *b = pixel_at(in, y - 1, above->x0);
    if (in->type == LMI_UINT8) return !differ(a, b, in->channel, 3, 1);
    return !differ(a, b, in->channel, 3, (size_t)sample_bytes(in->type));
}

/* A root's link is the sum of its runs' links if they go `by_colour`, and otherwise their least. */
static void unite(int32_t *links, int32_t first, int32_t second, int by_colour) {
    int32_t a = find_root(links, first);
    int32_t b = find_root(links, second);
    if (a == b) return;
    links[MIN(a, b)] = by_colour ? links[a] + links[b] : MIN(links[a], links[b]);
    links[MAX(a, b)] = MIN(a, b);
}

/* Unite the runs that touch: those of one colour, or else all. */
static void unite_neighbours(const run_list *list, int32_t *links, int by_colour) {
    const run *runs = list->runs;
    for (idx y = 0; y < list->in->height; y++) {
        int32_t above = list->firsts[y ? y - 1 : 0];
        int32_t start = list->firsts[y];
        for (int32_t i = start; i < list->firsts[y + 1]; i++) {
            if (!by_colour && i > start && runs[i - 1].x1 == runs[i].x0) unite(links, i - 1, i, 0);
            while (above < start && runs[above].x1 + list->corner <= runs[i].x0) above++;
            for (int32_t k = above; k < start && runs[k].x0 < runs[i].x1 + list->corner; k++)
                if (!by_colour || have_one_colour(list->in, y, runs + i, runs + k)) unite(links, k, i, by_colour);
        }
    }
}

/* Give each run the link of its root. A parent comes before its children. */
static void hand_down(int32_t *links, idx count) {
    for (idx i = 1; i < count; i++)
        if (links[i] > 0) links[i] = links[links[i]];
}

static void write_states(const run_list *list, int32_t *links, idx area, uint8_t *of_run, uint8_t *states) {
    const lmi_view *in = list->in;
    for (idx i = 1; i < list->count; i++) links[i] = list->runs[i].x0 - list->runs[i].x1;
    unite_neighbours(list, links, 1);
    hand_down(links, list->count);
    for (idx i = 1; i < list->count; i++) of_run[i] = -links[i] < area ? LMI_HOLE : LMI_SOURCE;
    if (in->alpha) {
        /* An island among hidden pixels has no neighbour whose colour it could take. */
        for (idx i = 1; i < list->count; i++) links[i] = of_run[i] == LMI_SOURCE ? -2 : -1;
        unite_neighbours(list, links, 0);
        hand_down(links, list->count);
        for (idx i = 1; i < list->count; i++) of_run[i] = links[i] == -2 ? of_run[i] : LMI_HIDDEN;
    }
    uint8_t usual = in->alpha ? LMI_HIDDEN : LMI_SOURCE;
    for (idx y = 0; y < in->height; y++) {
        uint8_t *row = memset(states + y * in->width, usual, (size_t)in->width);
        for (int32_t i = list->firsts[y]; i < list->firsts[y + 1]; i++)
            if (of_run[i] != usual) memset(row + list->runs[i].x0, of_run[i], (size_t)(list->runs[i].x1 - list->runs[i].x0));
    }
}

lm_status lmi_sieve_states(lmi_job *job, const lmi_view *in, idx area, int connectivity, uint8_t *states) {
    if ((int64_t)in->height * in->width >= INT32_MAX) return LM_ERROR_IMAGE;
    run_list list = {.in = in, .count = 1, .corner = connectivity == 8};
    list.firsts = malloc((size_t)(in->height + 1) * sizeof *list.firsts);
    lm_status status = list.firsts ? find_runs(job, &list) : LM_ERROR_MEMORY;
    int32_t *links = status ? NULL : malloc((size_t)list.count * (sizeof *links + 1));
    if (!status && !links) status = LM_ERROR_MEMORY;
    if (!status) write_states(&list, links, area, (uint8_t *)(links + list.count), states);
    free(links);
    free(list.runs);
    free(list.firsts);
    return status;
}
