/* lutmorph: colour morphology by table lookup.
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

/* Alpha is copied. Pixels of alpha 0 are ignored and left unchanged. */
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

/* Open a table from bytes in memory, which must be aligned to 4 bytes and stay in
 * place until the table is closed. They are not copied. */
lm_status lm_table_open_memory(const void *data, size_t size, lm_table **table);

/* Free a table. A null pointer is allowed. */
void lm_table_close(lm_table *table);

/* Return 1 if the table was trained on stretched images, and 0 otherwise. Pass an image through
 * lm_stretch before selecting with such a table, since no other function does it for you. */
int lm_table_stretches(const lm_table *table);

/* Erode, dilate, open or close an image. `in` and `out` have the same size and format. They may
 * overlap, at the cost of a temporary copy. `threads` is the maximum number of threads to use,
 * and 0 means one for each core. */
lm_status lm_erode(const lm_table *table, const lm_image *in, const lm_image *out,
                   const lm_footprint *footprint, int threads);
lm_status lm_dilate(const lm_table *table, const lm_image *in, const lm_image *out,
                    const lm_footprint *footprint, int threads);
lm_status lm_open(const lm_table *table, const lm_image *in, const lm_image *out,
                  const lm_footprint *footprint, int threads);
lm_status lm_close(const lm_table *table, const lm_image *in, const lm_image *out,
                   const lm_footprint *footprint, int threads);

/* Take the middle colour of each window by rank, or the higher of the two middle ones. */
lm_status lm_median(const lm_table *table, const lm_image *in, const lm_image *out,
                    const lm_footprint *footprint, int threads);

/* Copy the nearest other pixel into each hole. Ties go to the leftmost pixel, and then to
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

/* Remove impulse noise: replace each pixel that is unlike all its neighbours by one of them. */
lm_status lm_despeckle(const lm_image *in, const lm_image *out, int threads);

/* Map each channel's 2nd and 98th percentiles to 30 and 230. This makes new colours. */
lm_status lm_stretch(const lm_image *in, const lm_image *out, int threads);

/* The functions below write one value for each pixel. `stride` is the number of bytes from
 * one row of `out` to the next, and may be negative. `out` must not overlap `in`. */

/* Write the Delta E*ab between the image and its opening (white) or closing (black). A compact
 * table stores its gamut, and a raw table is assumed to be for sRGB. */
lm_status lm_white_tophat(const lm_table *table, const lm_image *in, float *out, ptrdiff_t stride,
                          const lm_footprint *footprint, int threads);
lm_status lm_black_tophat(const lm_table *table, const lm_image *in, float *out, ptrdiff_t stride,
                          const lm_footprint *footprint, int threads);

/* Write the Delta E*ab between the dilation and the erosion. */
lm_status lm_gradient(const lm_table *table, const lm_image *in, float *out, ptrdiff_t stride,
                      const lm_footprint *footprint, int threads);

/* Write 1 for each visible pixel that ranks above `above`, and 0 elsewhere. A compact table
 * estimates that rank. LM_FOREGROUND stands for a learned table's own threshold. */
#define LM_FOREGROUND (-1)
lm_status lm_select(const lm_table *table, const lm_image *in, uint8_t *out, ptrdiff_t stride,
                    int32_t above, int threads);

/* Write each colour's rank, ignoring alpha. This needs a raw table. */
lm_status lm_ranks(const lm_table *table, const lm_image *in, uint32_t *out, ptrdiff_t stride,
                   int threads);

/* Return a static message that describes a status. */
const char *lm_strerror(lm_status status);

#ifdef __cplusplus
}
#endif
#endif
