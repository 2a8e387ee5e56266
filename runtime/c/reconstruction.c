/* Reconstruction by dilation: two raster scans, then a queue for what they miss.
 *
 * Vincent's first-in first-out queue can raise a pixel once for each value that
 * reaches it, which is quadratic on a spiral. This queue gives the highest value
 * first, so each pixel rises once.
 */
#include "internal.h"

#define CHECK_EVERY 65536

/* A radix heap of ~key << 32 | pixel. Bucket b holds the entries whose priority
 * first differs from `last` in bit b - 1. */
typedef struct {
    struct bucket {
        uint64_t *items;
        size_t count, room;
    } buckets[33];
    uint32_t last;
    int failed;
} heap;

static inline void push(heap *h, uint64_t item) {
    uint32_t differs = (uint32_t)(item >> 32) ^ h->last;
    struct bucket *b = &h->buckets[differs ? 32 - __builtin_clz(differs) : 0];
    if (b->count == b->room) {
        size_t room = 2 * b->room + 256;
        uint64_t *items = realloc(b->items, room * sizeof *items);
        if (!items) {
            h->failed = 1;
            return;
        }
        b->items = items;
        b->room = room;
    }
    b->items[b->count++] = item;
}

static inline int pop(heap *h, uint64_t *item) {
    struct bucket *b = h->buckets;
    if (!b->count) {
        while (!b->count)
            if (++b == h->buckets + 33) return 0;
        uint64_t least = UINT64_MAX;
        for (size_t i = 0; i < b->count; i++) least = MIN(least, b->items[i]);
        h->last = (uint32_t)(least >> 32);
        for (size_t i = 0; i < b->count; i++) push(h, b->items[i]);
        b->count = 0;
    }
    if (h->failed) return 0;
    *item = h->buckets[0].items[--h->buckets[0].count];
    return 1;
}

static uint64_t entry(uint32_t key, idx pixel) { return (uint64_t)~key << 32 | (uint64_t)pixel; }

/* Raise a row from the row at offset `from`, then along itself in direction `step`. */
static void sweep(uint32_t *row, const uint32_t *mask, idx width, idx from, idx diagonal, idx step) {
    INDEPENDENT
    for (idx x = 1; x < width - 1; x++) {
        uint32_t sides = MAX(row[x + from - diagonal], row[x + from + diagonal]);
        uint32_t straight = MAX(row[x], row[x + from]);
        row[x] = MAX(sides, straight);
    }
    uint32_t carried = 0;
    for (idx i = 2, x = step > 0 ? 1 : width - 2; i < width; i++, x += step) {
        carried = MAX(carried, row[x]);
        row[x] = carried = MIN(carried, mask[x]);
    }
}

/* Both planes have a border of holes and under 2^32 pixels. The seed becomes the result. */
lm_status lmi_reconstruct(lmi_job *job, uint32_t *seed, const uint32_t *mask, idx height, idx width,
                          int connectivity) {
    const idx around[8] = {1, width, -1, -width, width - 1, width + 1, -width - 1, -width + 1};
    idx diagonal = connectivity == 8;
    heap h = {0};
    int stop = 0;
    job->total = 3 * height * width;
    for (idx y = 1; y < height - 1 && !stop; y++, stop = lmi_advance(job, width))
        sweep(seed + y * width, mask + y * width, width, -width, diagonal, 1);
    for (idx y = height - 2; y > 0 && !stop; y--, stop = lmi_advance(job, width)) {
        sweep(seed + y * width, mask + y * width, width, width, diagonal, -1);
        for (idx p = y * width + 1; p < (y + 1) * width - 1; p++) {
            const idx behind[4] = {p + 1, p + width, p + width - diagonal, p + width + diagonal};
            int spreads = 0;
            for (int i = 0; i < 4; i++)
                spreads |= (seed[behind[i]] < seed[p]) & (seed[behind[i]] < mask[behind[i]]);
            if (spreads) push(&h, entry(seed[p], p));
        }
    }
    uint64_t item;
    for (idx turn = 1; !stop && pop(&h, &item); turn++) {
        idx p = (uint32_t)item;
        uint32_t key = ~(uint32_t)(item >> 32);
        if (turn % CHECK_EVERY == 0) stop = lmi_advance(job, CHECK_EVERY);
        if (seed[p] != key) continue;
        for (int i = 0; i < connectivity; i++) {
            idx q = p + around[i];
            uint32_t reached = MIN(key, mask[q]);
            if (seed[q] < reached) push(&h, entry(seed[q] = reached, q));
        }
    }
    for (int b = 0; b < 33; b++) free(h.buckets[b].items);
    return h.failed ? LM_ERROR_MEMORY : stop ? LM_ERROR_CANCELLED : LM_OK;
}
