/* lutmorph: colour morphology by table look-up.
 *
 * Open a table written by `lutgen export --format compact`, `c` or `raw`, then
 * filter 8-bit buffers with it. Buffers belong to the caller. There is no global state, and
 * any number of threads may use one table at once.
 */
#ifndef LUTMORPH_H
#define LUTMORPH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The longest side of an image or a footprint, in pixels. */
#define LM_MAX_SIDE (1 << 28)

typedef enum {
    LM_OK = 0,
    LM_ERROR_ARGUMENT = 1,
    LM_ERROR_MEMORY = 2,
    LM_ERROR_FILE = 3,
    LM_ERROR_NOT_A_TABLE = 4,
    LM_ERROR_VERSION = 5,
    LM_ERROR_DAMAGED = 6,
    LM_ERROR_IMAGE = 7,
    LM_ERROR_FOOTPRINT = 8,
    LM_ERROR_CANCELLED = 9,
    LM_ERROR_NEEDS_RANKS = 10,
    LM_ERROR_NO_THRESHOLD = 11,
    LM_ERROR_OPTION = 12
} lm_status;

/* Alpha is copied. Pixels of alpha 0 take no part and do not change. */
typedef enum { LM_RGB = 0, LM_BGR = 1, LM_RGBA = 2, LM_BGRA = 3 } lm_format;

typedef struct lm_table lm_table;

typedef struct {
    void *data; /* the first pixel of the top row */
    int width, height;
    ptrdiff_t stride; /* bytes from a row to the next; may be negative */
    lm_format format;
} lm_image;

/* A row-major mask whose origin is at (height / 2, width / 2).
 * A null mask stands for the full rectangle. */
typedef struct {
    const uint8_t *mask;
    int width, height;
} lm_footprint;

/* Open a compact or a raw table, and check all of it. On Windows the path is UTF-8. */
lm_status lm_table_open(const char *path, lm_table **table);

/* The same for bytes in memory, which must be aligned to 4 bytes and stay in
 * place until the table is closed. They are not copied. */
lm_status lm_table_open_memory(const void *data, size_t size, lm_table **table);

/* Accepts a null pointer. */
void lm_table_close(lm_table *table);

/* 1 if the table was learned from stretched images, else 0. Such a table selects well only
 * from an image that lm_stretch has made; no function here stretches by itself. */
int lm_table_stretches(const lm_table *table);

/* `in` and `out` have the same size and format. They may overlap, at the cost
 * of a temporary copy. `threads` is the most to use; 0 means one for each core. */
lm_status lm_erode(const lm_table *table, const lm_image *in, const lm_image *out,
                   const lm_footprint *footprint, int threads);
lm_status lm_dilate(const lm_table *table, const lm_image *in, const lm_image *out,
                    const lm_footprint *footprint, int threads);
lm_status lm_open(const lm_table *table, const lm_image *in, const lm_image *out,
                  const lm_footprint *footprint, int threads);
lm_status lm_close(const lm_table *table, const lm_image *in, const lm_image *out,
                   const lm_footprint *footprint, int threads);

/* The middle colour of each window by rank; of two, the higher. */
lm_status lm_median(const lm_table *table, const lm_image *in, const lm_image *out,
                    const lm_footprint *footprint, int threads);

/* Give each hole the colour of the nearest pixel that is none; of several, the leftmost, then
 * the uppermost. `holes` has a byte for each pixel, nonzero at a hole, with `stride` bytes from a
 * row to the next. If it is null, the holes are the pixels of alpha 0, whose colours change
 * while their alpha stays. The holes first widen by a disk of radius `grow`. */
lm_status lm_fill(const lm_image *in, const lm_image *out, const uint8_t *holes, ptrdiff_t stride,
                  int grow, int threads);

/* Fill the pixels that lm_select marks. Python's `grow` is 1 unless given. */
lm_status lm_remove(const lm_table *table, const lm_image *in, const lm_image *out, int32_t above,
                    int grow, int threads);

/* Fill the regions of one colour that have fewer than `area` pixels. `connectivity` is 4 or 8. */
lm_status lm_sieve(const lm_image *in, const lm_image *out, int area, int connectivity, int threads);

/* Replace each pixel that has no like neighbour by one of its neighbours, and leave all others. */
lm_status lm_despeckle(const lm_image *in, const lm_image *out, int threads);

/* Map each channel's 2nd and 98th percentiles to 30 and 230. This makes new colours. */
lm_status lm_stretch(const lm_image *in, const lm_image *out, int threads);

/* The functions below write one value for each pixel. `stride` is the bytes from a row
 * of those to the next, and may be negative. They must not overlap `in`. */

/* Delta E*ab from the image to its opening, or its closing. A compact table carries
 * its gamut; a raw one is taken to be for sRGB. */
lm_status lm_white_tophat(const lm_table *table, const lm_image *in, float *out, ptrdiff_t stride,
                          const lm_footprint *footprint, int threads);
lm_status lm_black_tophat(const lm_table *table, const lm_image *in, float *out, ptrdiff_t stride,
                          const lm_footprint *footprint, int threads);

/* Delta E*ab from the dilation to the erosion. */
lm_status lm_gradient(const lm_table *table, const lm_image *in, float *out, ptrdiff_t stride,
                      const lm_footprint *footprint, int threads);

/* 1 where a colour ranks above `above`, else 0; and 0 where alpha is. A compact table
 * estimates that rank. LM_FOREGROUND stands for a learned table's own threshold. */
#define LM_FOREGROUND (-1)
lm_status lm_select(const lm_table *table, const lm_image *in, uint8_t *out, ptrdiff_t stride,
                    int32_t above, int threads);

/* Each colour's rank, whatever its alpha. A compact table has none. */
lm_status lm_ranks(const lm_table *table, const lm_image *in, uint32_t *out, ptrdiff_t stride,
                   int threads);

/* A static message for any status. */
const char *lm_strerror(lm_status status);

#ifdef __cplusplus
}
#endif
#endif
