/* What the library's files share, and what lutmorph/_base/native.py calls. Not a stable interface.
 *
 * A plane holds one uint32 key for each pixel: its rank plus one, or 0 for a
 * hole, a pixel that is ignored. Negating the keys reverses the order and
 * keeps the holes, so every kernel is written for the maximum only.
 */
#ifndef LUTMORPH_INTERNAL_H
#define LUTMORPH_INTERNAL_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "isa.h"
#include "include/lutmorph.h"

#define COLOURS (1u << 24)
#define CODE_MASK (COLOURS - 1)
#define TAG_REACH 7 /* see look_up_tagged */
#define TALL 4
#define MAX_THREADS 256
#define COMPACT_MARKS 257
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

typedef ptrdiff_t idx;

/* One call. Another thread may read the progress and set `cancel`. */
typedef struct {
    int isa, threads, cancel;
    int64_t done, total;
} lmi_job;

/* What ΔE needs of a gamut. */
typedef struct {
    float light[256], matrix[9]; /* the matrix takes white to (1, 1, 1) */
    const double *curve;         /* at each 16-bit value; only deep images need it */
} lmi_gamut;

enum { LMI_BY_CODE, LMI_FULL, LMI_COMPACT, LMI_WHITE_DISTANCE, LMI_MARGINAL, LMI_GREY };

/* An order. Indices are masked to 24 bits at every use, so no content can lead outside the arrays. */
struct lm_table {
    int kind;
    const uint32_t *rank, *colour; /* LMI_FULL; for LMI_GREY, 256 entries or null */
    const uint16_t *nodes;         /* LMI_COMPACT: size^3 of one field, or of two with levels */
    const uint32_t *marks;
    int size, levels;
    /* Only the public functions use the rest. */
    int isa;
    int32_t threshold;
    int stretches;
    lmi_gamut gamut;
    void *file;
    size_t file_size;
};

/* The type of a view's samples. A plane has one channel: of keys, or of results. */
enum { LMI_UINT8, LMI_UINT16, LMI_FLOAT32, LMI_FLOAT64, LMI_PLANE };

/* Strides are in bytes. `alpha` may be null; it has a byte for each pixel, 0 at a hole.
 * In a result it is where the image's alpha is to be copied. A grey image has a `channel` of 0. */
typedef struct {
    uint8_t *red;
    idx height, width, row, pixel, channel;
    int type;
    uint8_t *alpha;
    idx alpha_row, alpha_pixel;
} lmi_view;

/* The offsets dx .. dx + length - 1 of row dy. */
typedef struct {
    int dy, dx, length;
} lmi_chord;

/* The offsets of a window, as chords in raster order. */
typedef struct {
    const lmi_chord *chords;
    idx count;
    /* The same offsets in fewer pieces: a negative length stands for TALL rows from dy on. */
    const lmi_chord *cover;
    idx cover_count;
    int top, bottom, left, right; /* bounds of the offsets and the origin, inclusive */
    int has_origin, is_rectangle, longest;
    unsigned levels_read; /* bit k: a chord is 2^k to 2^(k+1) - 1 long */
    idx area;
} lmi_window;

/* A median step is of a full 3x3 or 5x5 square, in an image no smaller than that. */
enum { LMI_ERODE, LMI_DILATE, LMI_MEDIAN };

typedef struct {
    lm_footprint footprint;
    int kind;
} lmi_step;

/* A plane whose keys name colours: key - 1 is a row of `palette`, or a code if that is null. */
typedef struct {
    const uint32_t *keys;
    const double *palette;
    idx height, width;
} lmi_colours;

typedef struct {
    idx y0, y1, x0, x1;
} lmi_tile;

typedef lm_status (*lmi_tile_fn)(const void *work, lmi_tile tile, lmi_job *job);

/* What becomes of the steps. The last two take a dilation and an erosion, side by side. */
enum { LMI_COLOURS, LMI_TOPHAT, LMI_GRADIENT, LMI_TOGGLE };

typedef struct {
    const lm_table *table;
    const lmi_view *in, *out;
    const lmi_step *steps;
    const lmi_window *windows;
    int count, result;
    const lmi_gamut *gamut;
    int holes, tagged; /* tagged: a key's tag is enough to find its pixel */
    uint32_t above;    /* for select */
    double percent;    /* for a percentile */
    struct lmi_memo *memo; /* in a tile's own copy: see memo.inc */
} lmi_flat_work;

/* Work that picks one key of each window. */
typedef struct {
    lmi_colours in;
    uint32_t *out;
    lmi_window window;
    const void *options;
} lmi_window_work;

typedef struct {
    int manhattan, precise; /* precise: float64 sums instead of fixed point */
    double scale;           /* fixed-point units for each unit of distance */
    double slack, relative_slack; /* error bound of a sum; negative if sums are exact */
    double tie;                   /* relative gap under which two sums are equal */
} lmi_vector_median_options;

enum { LMI_MHYAB, LMI_POLAR, LMI_1H, LMI_SUPREMUM };

typedef struct {
    int distance, depth; /* depth: bytes in a sample of `supremum`, 8 for float64 */
    double sign, tie;    /* sign: -1 takes the dual */
    void *supremum;      /* (height, width, 3), written for LMI_SUPREMUM */
} lmi_dles_options;

typedef struct {
    const lmi_colours *image;
    const uint32_t *marker, *todo;
    uint32_t *values;
} lmi_levelling_work;

/* What the first pass of despeckle tells the second of a pixel. Evidence is a stark and pinned speck. */
enum { LMI_SPECK = 1, LMI_EVIDENCE };

typedef struct {
    const lmi_view *in, *out;
    uint8_t *flags;
} lmi_speck_work;

/* An app needs the first rows alone, so the others are compiled only with LMI_PYTHON. */
typedef struct {
    lmi_tile_fn flat_narrow, flat_tagged, flat_wide, flat_compact, percentile, select;
    lmi_tile_fn despeckle, desalt;
#ifdef LMI_PYTHON
    lmi_tile_fn flat_grey, flat_bytes, flat_pair, flat_quad, delta_e, level;
    lmi_tile_fn vector_median, vector_median_precise, dles;
    void (*lab)(const double *matrix, double *values, idx count);
#endif
} lmi_kernels;

typedef struct {
    void (*run)(void *argument);
    void *argument;
} lmi_task;

/* Run a task on up to `count` threads, this one among them. If some cannot start, fewer run it. */
void lmi_run_threads(lmi_task *task, int count);
int lmi_cores(void);
lm_status lmi_load_file(const char *path, void **data, size_t *size);
void lmi_unload_file(void *data, size_t size);

/* Sort by the high half, keeping the order of ties. Returns the buffer that holds the result. */
uint64_t *lmi_sort_by_key(uint64_t *items, uint64_t *other, idx n);

extern const lmi_kernels lmi_kernels_portable, lmi_kernels_avx2, lmi_kernels_avx512;
const lmi_kernels *lmi_kernels_for(int isa);
int lmi_best_isa(void);

/* Run `fn` on each tile of an image, on the job's threads. */
lm_status lmi_run_tiles(lmi_job *job, lmi_tile_fn fn, const void *work, idx height, idx width,
                        idx tile_height, idx tile_width);

/* Offsets that cannot land inside a height x width image are dropped. */
lm_status lmi_window_make(lmi_window *window, const lm_footprint *footprint, int mirror,
                          idx height, idx width);
void lmi_window_free(lmi_window *window);

lm_status lmi_flat(lmi_job *job, const lm_table *table, const lmi_view *in, const lmi_view *out,
                   const lmi_step *steps, int count, int result, const lmi_gamut *gamut, int holes);
lm_status lmi_percentile(lmi_job *job, const lm_table *table, const lmi_view *in, const lmi_view *out,
                         const lm_footprint *footprint, double percent, int holes);
lm_status lmi_select(lmi_job *job, const lm_table *table, const lmi_view *in, const lmi_view *out,
                     idx above);

lm_status lmi_despeckle(lmi_job *job, const lmi_view *in, const lmi_view *out);

/* What a pixel is to `fill`. States are a byte for each pixel, with no gap between rows. */
enum { LMI_HIDDEN, LMI_SOURCE, LMI_HOLE };

/* The holes are marked by nonzero bytes, and widened over the sources by a disk of radius `grow`. */
lm_status lmi_hole_states(lmi_job *job, const lmi_view *in, const lmi_view *holes, idx grow, uint8_t *states);
/* The holes are the regions of fewer than `area` pixels that are joined to a larger one. */
lm_status lmi_sieve_states(lmi_job *job, const lmi_view *in, idx area, int connectivity, uint8_t *states);
/* Copy the image, with each hole in the colour of its nearest source, if there is any. */
lm_status lmi_fill(lmi_job *job, const lmi_view *in, const lmi_view *out, const uint8_t *states);
/* Of 8-bit colours. */
lm_status lmi_stretch(lmi_job *job, const lmi_view *in, const lmi_view *out);

/* Count work as done; true if the job should stop. */
static inline int lmi_advance(lmi_job *job, idx amount) {
    __atomic_fetch_add(&job->done, amount, __ATOMIC_RELAXED);
    return __atomic_load_n(&job->cancel, __ATOMIC_RELAXED);
}

static inline uint32_t lmi_key_at(const lmi_colours *in, idx y, idx x) {
    return y < 0 || x < 0 || y >= in->height || x >= in->width ? 0 : in->keys[y * in->width + x];
}

/* The colour of a key that is not a hole. */
static inline void lmi_colour_of(const double *palette, uint32_t key, double colour[3]) {
    for (int c = 0; c < 3; c++)
        colour[c] = palette ? palette[3 * (idx)(key - 1) + c] : (key - 1) >> (16 - 8 * c) & 255;
}

/* Zeroed memory on a cache line. Free `*block`, not the result. */
static inline void *lmi_scratch(uint64_t bytes, void **block) {
    *block = bytes > PTRDIFF_MAX - 64 ? NULL : calloc((size_t)bytes + 64, 1);
    return *block ? (char *)*block + (-(uintptr_t)*block & 63) : NULL;
}

#endif
