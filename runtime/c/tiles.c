/* Share the tiles of an image between threads that live for one call. */
#include <pthread.h>

#include "internal.h"

#define MAX_THREADS 256

typedef struct {
    lmi_job *job;
    lmi_tile_fn fn;
    const void *work;
    idx height, width, tile_height, tile_width, across, count, whole_bands, next;
    int status;
} queue;

/* A ticket is a whole band of tiles at first, and a single tile towards the end. Two
 * threads in one band of a new array would both clear its huge pages. */
static void *drain(void *argument) {
    queue *q = argument;
    for (idx i = 0, end = 0; !__atomic_load_n(&q->status, __ATOMIC_RELAXED); i++) {
        if (i == end) {
            idx ticket = __atomic_fetch_add(&q->next, 1, __ATOMIC_RELAXED);
            i = ticket + MIN(ticket, q->whole_bands) * (q->across - 1);
            end = i + (ticket < q->whole_bands ? q->across : 1);
        }
        if (i >= q->count) break;
        idx y = i / q->across * q->tile_height, x = i % q->across * q->tile_width;
        lmi_tile tile = {y, MIN(y + q->tile_height, q->height), x, MIN(x + q->tile_width, q->width)};
        lm_status status = q->fn(q->work, tile, q->job);
        if (status) __atomic_store_n(&q->status, (int)status, __ATOMIC_RELAXED);
    }
    return NULL;
}

lm_status lmi_run_tiles(lmi_job *job, lmi_tile_fn fn, const void *work, idx height, idx width,
                        idx tile_height, idx tile_width) {
    if (!height || !width) return LM_OK;
    idx across = (width + tile_width - 1) / tile_width;
    idx count = across * ((height + tile_height - 1) / tile_height);
    idx whole_bands = MAX(count / across / MAX(job->threads, 1) - 1, 0) * job->threads;
    queue q = {job, fn, work, height, width, tile_height, tile_width, across, count, whole_bands, 0, LM_OK};
    job->total = height * width;

    pthread_t helpers[MAX_THREADS];
    idx wanted = MIN(MIN(job->threads, MAX_THREADS), count) - 1, started = 0;
    /* If a thread cannot start, the others do its share. */
    while (started < wanted && !pthread_create(&helpers[started], NULL, drain, &q)) started++;
    drain(&q);
    while (started) pthread_join(helpers[--started], NULL);
    return (lm_status)q.status;
}
