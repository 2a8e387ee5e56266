/* The keys of 8-bit and 16-bit colours: look a row up, and look a row back.
 *
 *   narrow   rank + 1
 *   tagged   the rank, then a tag
 *   grey     one byte: the rank among the 256 greys
 *   wide     MARK, plus one of: the rank, three 9-bit remainders of 16-bit channels and a tag;
 *            a compact table's value and the code; the nearness to white and the code
 *
 * Within a reach of TAG_REACH, a tag says where a key's pixel is: its row and column modulo
 * 16. Looking back is then a copy from the image, which is in the cache, instead of a second
 * visit to the table. `spare` is two rows of uint32 to work in. `apart` is for deep_keys.inc.
 */

/* With this bit set, wide keys compare as doubles do, which have a vector maximum even in SSE2. */
#define MARK ((int64_t)1 << 61)

#define LOOK_UP(name, KEY)                                                                    \
    static void name(const lmi_flat_work *work, idx y, idx x0, idx n, KEY *restrict keys,     \
                     __attribute__((unused)) idx apart, uint32_t *restrict spare)
/* The keys are of row y from column x0 on; they go to `out` at (out_y, out_x). */
#define LOOK_BACK(name, KEY)                                                                  \
    static void name(__attribute__((unused)) const lmi_flat_work *work,                       \
                     __attribute__((unused)) idx y, __attribute__((unused)) idx x0, idx n,    \
                     const KEY *restrict keys, __attribute__((unused)) idx apart,             \
                     __attribute__((unused)) uint32_t *restrict spare, const lmi_view *out,   \
                     idx out_y, idx out_x)

LOOK_UP(look_up_narrow, uint32_t) {
    if (work->in->type == LMI_PLANE) {
        memcpy(keys, pixel_at(work->in, y, x0), (size_t)n * 4);
        return;
    }
    read_codes(work->in, y, x0, n, spare);
    translate(work->table->rank, spare, n, coming(work->in, y, x0));
    for (idx x = 0; x < n; x++) keys[x] = (spare[x] & CODE_MASK) + 1;
}

LOOK_BACK(look_back_narrow, uint32_t) {
    if (out->type == LMI_PLANE) {
        memcpy(pixel_at(out, out_y, out_x), keys, (size_t)n * 4);
        return;
    }
    for (idx x = 0; x < n; x++) spare[x] = (keys[x] - 1) & CODE_MASK;
    translate(work->table->colour, spare, n, coming(out, out_y, out_x));
    write_codes(out, out_y, out_x, n, spare);
}

SPECIALISED uint32_t tag_of(idx y, uint32_t x) { return (uint32_t)y % 16 * 16 | x % 16; }

/* The bytes from the pixel at (y, x0) to the one that a tag at column x0 + x names. */
SPECIALISED int32_t tag_offset(uint32_t tag, idx y, idx x0, int32_t x, int32_t row, int32_t pixel) {
    uint32_t top = (uint32_t)(y - TAG_REACH), left = (uint32_t)(x0 - TAG_REACH);
    int32_t dy = (int32_t)((tag / 16 - top) % 16), dx = (int32_t)((tag - left - (uint32_t)x) % 16);
    return (dy - TAG_REACH) * row + (x + dx - TAG_REACH) * pixel;
}

SPECIALISED void copy_from_offsets(const lmi_view *in, idx y, idx x0, idx n, const int32_t *restrict offsets,
                             const lmi_view *out, idx out_y, idx out_x, idx bytes) {
    const uint8_t *from = pixel_at(in, y, x0);
    uint8_t *to = pixel_at(out, out_y, out_x);
    idx x = 0, step = out->pixel, to_channel = out->channel, from_channel = in->channel;
    if (packed_alike(in, out)) {
        /* Four samples move at once, except where the fourth lies past the tile or the image. */
        idx first = MIN(2 * from_channel, 0), end = MIN(n - 1, in->width - x0 - TAG_REACH - 1);
        for (const uint8_t *next = coming(out, out_y, out_x).start; x + 8 <= end; x += 8) {
            __builtin_prefetch(next + 3 * bytes * x, 0, 2);
            PRAGMA(GCC unroll 8)
            for (int i = 0; i < 8; i++)
                memcpy(to + first + 3 * bytes * (x + i), from + first + offsets[x + i], (size_t)(4 * bytes));
        }
        for (; x < end; x++) memcpy(to + first + 3 * bytes * x, from + first + offsets[x], (size_t)(4 * bytes));
    }
    if (bytes == 1 && is_rgba(in) && is_rgba(out) && from_channel == to_channel) {
        idx first = MIN(2 * from_channel, 0);
        for (const uint8_t *next = coming(out, out_y, out_x).start; x + 8 <= n; x += 8) {
            __builtin_prefetch(next + 4 * x, 0, 2);
            PRAGMA(GCC unroll 8)
            for (int i = 0; i < 8; i++) memcpy(to + first + 4 * (x + i), from + first + offsets[x + i], 4);
        }
    }
    for (; x < n; x++) copy_samples(to + x * step, to_channel, from + offsets[x], from_channel, (size_t)bytes);
}

LOOK_UP(look_up_tagged, uint32_t) {
    read_codes(work->in, y, x0, n, spare);
    translate(work->table->rank, spare, n, coming(work->in, y, x0));
    uint32_t column = (uint32_t)x0;
    for (idx x = 0; x < n; x++, column++) keys[x] = spare[x] << 8 | tag_of(y, column);
}

SPECIALISED void stay_at_holes(const uint8_t *alpha, idx step, int32_t *restrict offsets, int32_t n, int32_t pixel) {
    for (int32_t x = 0; x < n; x++) offsets[x] = shows(alpha, step, x) ? offsets[x] : x * pixel;
}

#if defined(HAS_AVX2) && defined(LMI_PYTHON)
#include "planar.inc"
#endif

LOOK_BACK(look_back_tagged, uint32_t) {
#if defined(HAS_AVX2) && defined(LMI_PYTHON)
    if (work->in->pixel == 1 && out->pixel == 1 && !work->holes) {
        look_back_planar(work, y, x0, n, keys, (uint8_t *)spare, out, out_y, out_x);
        return;
    }
#endif
    int32_t *offsets = (int32_t *)spare, row = (int32_t)work->in->row, pixel = (int32_t)work->in->pixel;
    for (int32_t x = 0; x < (int32_t)n; x++) offsets[x] = tag_offset(keys[x], y, x0, x, row, pixel);
    if (work->holes) FOR_ALPHA(work->in, y, x0, stay_at_holes, offsets, (int32_t)n, pixel);
    copy_from_offsets(work->in, y, x0, n, offsets, out, out_y, out_x, 1);
}

#ifdef LMI_PYTHON
/* Through a table of 256 entries, or as they are without one. */
static void move_greys(const uint32_t *table, const uint8_t *restrict from, idx from_step, uint8_t *restrict to,
                       idx to_step, idx n) {
    if (table)
        for (idx x = 0; x < n; x++) to[x * to_step] = (uint8_t)table[from[x * from_step]];
    else if (from_step == 1 && to_step == 1)
        memcpy(to, from, (size_t)n);
    else
        for (idx x = 0; x < n; x++) to[x * to_step] = from[x * from_step];
}

LOOK_UP(look_up_grey, uint8_t) {
    (void)spare;
    move_greys(work->table->rank, pixel_at(work->in, y, x0), work->in->pixel, keys, 1, n);
}

LOOK_BACK(look_back_grey, uint8_t) {
    move_greys(work->table->colour, keys, 1, pixel_at(out, out_y, out_x), out->pixel, n);
}

#include "deep_keys.inc"
#endif

#include "memo.inc"

LOOK_UP(look_up_wide, int64_t) {
#ifdef LMI_PYTHON
    if (work->in->type == LMI_UINT16) {
        look_up_16_bit(work, y, x0, n, keys, apart, spare);
        return;
    }
#endif
    uint32_t *codes = spare;
    read_codes(work->in, y, x0, n, codes);
    if (work->table->kind == LMI_COMPACT) {
        recall_keys(work->table, work->memo, codes, n, keys, coming(work->in, y, x0));
        return;
    }
    /* Distance, lightness and chroma leave only permutations, which go by hue as by code. */
    for (idx x = 0; x < n; x++) {
        uint32_t r = ~codes[x] >> 16 & 255, g = ~codes[x] >> 8 & 255, b = ~codes[x] & 255;
        uint32_t high = MAX(r, g), low = MIN(r, g);
        high = MAX(high, b), low = MIN(low, b);
        uint32_t nearness = (3 * 255 * 255 - r * r - g * g - b * b) << 9 | (510 - high - low);
        keys[x] = MARK | (int64_t)nearness << 32 | ((high - low) << 24 | codes[x]);
    }
}

LOOK_BACK(look_back_wide, int64_t) {
#ifdef LMI_PYTHON
    if (work->in->type == LMI_UINT16) {
        look_back_16_bit(work, y, x0, n, keys, apart, spare, out, out_y, out_x);
        return;
    }
#endif
    for (idx x = 0; x < n; x++) spare[x] = (uint32_t)keys[x];
    write_codes(out, out_y, out_x, n, spare);
}
