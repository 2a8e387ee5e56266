/* Rows of 8-bit colours as codes, and codes through a table. */

/* Tiles are too narrow for the processor to foresee their next rows, so those are
 * prefetched: a little at a time, in loops that would otherwise leave the memory idle. */
typedef struct {
    const uint8_t *start;
    idx pixel;
} coming_row;

static coming_row coming(const lmi_view *view, idx y, idx x0) {
    return (coming_row){pixel_at(view, MIN(y + 2, view->height - 1), x0), view->pixel};
}

SPECIALISED uint32_t red_for_blue(uint32_t bytes) {
    return (bytes & 255) << 16 | (bytes & 0xff00) | (bytes >> 16 & 255);
}

static void read_codes(const lmi_view *view, idx y, idx x0, idx n, uint32_t *restrict codes) {
    const uint8_t *p = pixel_at(view, y, x0);
    idx step = view->pixel, c = view->channel, x = 0;
#ifdef HAS_AVX2
    if ((step == 3 || step == 4) && (c == 1 || c == -1)) {
        const uint8_t *first = c > 0 ? p : p - 2;
        int bytes = c > 0 ? 0x000102 : 0x020100, next = (int)step * 0x010101;
        __m256i order = _mm256_broadcastsi128_si256(
            _mm_or_si128(_mm_setr_epi32(bytes, bytes + next, bytes + 2 * next, bytes + 3 * next),
                         _mm_set1_epi32(INT32_MIN)));
        /* A load takes 16 bytes for 4 pixels, so the last pixels are left to the plain loop. */
        for (; x + 10 <= n; x += 8) {
            __m256i v = _mm256_loadu2_m128i((const __m128i *)(first + (x + 4) * step),
                                            (const __m128i *)(first + x * step));
            _mm256_storeu_si256((__m256i *)(codes + x), _mm256_shuffle_epi8(v, order));
        }
    }
#else
    if (is_rgba(view)) {
        const loose_uint32 *pixels = (const loose_uint32 *)(c > 0 ? p : p - 2);
        for (; c > 0 && x < n; x++) codes[x] = red_for_blue(pixels[x]);
        for (; x < n; x++) codes[x] = pixels[x] & CODE_MASK;
    }
#endif
#ifdef LMI_PYTHON
    if (step == 1) { /* the channels come first, or there is one */
        for (; x < n; x++) codes[x] = (uint32_t)(p[x] << 16 | p[x + c] << 8 | p[x + 2 * c]);
        for (idx u = 0; u < n; u += 64)
            for (int i = 1; i < 3; i++) __builtin_prefetch(coming(view, y, x0).start + i * c + u, 0, 2);
    }
#endif
    for (; x < n; x++) codes[x] = p[x * step] << 16 | p[x * step + c] << 8 | p[x * step + 2 * c];
}

static void write_codes(const lmi_view *view, idx y, idx x0, idx n, const uint32_t *restrict codes) {
    uint8_t *p = pixel_at(view, y, x0);
    idx step = view->pixel, c = view->channel, x = 0;
#ifdef HAS_AVX2
    if (step == 3 && (c == 1 || c == -1)) {
        uint8_t *first = c > 0 ? p : p - 2;
        __m128i order = c > 0 ? _mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, 0, 0, 0, 0)
                              : _mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
        /* A store spills 4 bytes into the next pixels, which are written after it. */
        for (; x + 6 <= n; x += 4)
            _mm_storeu_si128((__m128i *)(first + 3 * x),
                             _mm_shuffle_epi8(_mm_loadu_si128((const __m128i *)(codes + x)), order));
    }
#endif
    if (is_rgba(view)) {
        loose_uint32 *pixels = (loose_uint32 *)(c > 0 ? p : p - 2);
        for (; c > 0 && x < n; x++) pixels[x] = red_for_blue(codes[x]);
        for (; x < n; x++) pixels[x] = codes[x];
    }
#ifdef LMI_PYTHON
    if (step == 1) {
        for (int i = 0; i < 3; i++)
            for (idx u = 0; u < n; u++) p[u + i * c] = (uint8_t)(codes[u] >> (16 - 8 * i));
        return;
    }
#endif
    for (; x < n; x++)
        for (int i = 0; i < 3; i++) p[x * step + i * c] = (uint8_t)(codes[x] >> (16 - 8 * i));
}

/* Replace each index, which is below 2^24, by its entry. A null table leaves them. */
SPECIALISED void translate(const uint32_t *restrict table, uint32_t *restrict indices, idx n,
                           coming_row next) {
    if (!table) return;
    /* Prefetches let more misses overlap than loads do. */
    PRAGMA(GCC unroll 8)
    for (idx i = 0; i < n; i++) __builtin_prefetch(table + indices[i], 0, 3);
    idx x = 0;
#ifdef HAS_AVX2
    for (; x + 8 <= n; x += 8) {
        const uint32_t *i = indices + x;
        __m256i found = _mm256_setr_epi32(table[i[0]], table[i[1]], table[i[2]], table[i[3]],
                                          table[i[4]], table[i[5]], table[i[6]], table[i[7]]);
        _mm256_storeu_si256((__m256i *)(indices + x), found);
        __builtin_prefetch(next.start + x * next.pixel, 0, 2);
    }
#endif
    for (; x < n; x++) {
        indices[x] = table[indices[x]];
        __builtin_prefetch(next.start + x * next.pixel, 0, 2);
    }
}

/* List the places of the flags that are set, which are 0 or -1, and return their count. */
SPECIALISED int places_of(const int32_t *restrict flags, int n, int32_t *restrict places) {
    int count = 0, x = 0;
#ifdef HAS_AVX2
    /* A loop over the bits of a long word is mispredicted only once. */
    for (; x + 8 <= n;) {
        uint64_t bits = 0;
        int first = x;
        for (; x + 8 <= n && x < first + 64; x += 8)
            bits |= (uint64_t)_mm256_movemask_ps(_mm256_loadu_ps((const float *)(flags + x))) << (x - first);
        for (; bits; bits &= bits - 1) places[count++] = first + __builtin_ctzll(bits);
    }
#endif
    for (; x < n; x++) {
        places[count] = x;
        count -= flags[x];
    }
    return count;
}

/* A compact table's values. docs/exports.md has the definition. */
SPECIALISED void interpolate_fields(const lm_table *table, int fields, const uint32_t *restrict codes,
                                    uint32_t *restrict values, idx n) {
    enum { BATCH = 64 };
    const uint16_t *nodes = table->nodes;
    int32_t size = table->size, along_r = size * size, all = along_r + size + 1;
    uint32_t per_level = (uint32_t)(((uint64_t)table->levels << 24) / 65280);
    for (idx start = 0; start < n; start += BATCH) {
        int count = (int)MIN(BATCH, n - start);
        int32_t corners[3][BATCH], shares[3][BATCH];
        uint32_t found[4][BATCH];
        for (int i = 0; i < count; i++) {
            int32_t cell[3], part[3];
            for (int c = 0; c < 3; c++) {
                int32_t place = (int32_t)(codes[start + i] >> (16 - 8 * c) & 255) * (size - 1);
                int32_t below = (place + 1 + (place >> 8)) >> 8; /* place / 255 in this range */
                cell[c] = MIN(below, size - 2);
                part[c] = place - 255 * cell[c];
            }
            int32_t r = part[0], g = part[1], b = part[2], high = MAX(r, g), low = MIN(r, g);
            high = MAX(high, b), low = MIN(low, b);
            corners[0][i] = cell[0] * along_r + cell[1] * size + cell[2];
            corners[1][i] = corners[0][i] + (r == high ? along_r : g == high ? size : 1);
            corners[2][i] = corners[0][i] + all - (b == low ? 1 : g == low ? size : along_r);
            shares[0][i] = high, shares[1][i] = r + g + b - high - low, shares[2][i] = low;
        }
        for (int i = 0; i < count; i++)
            for (int k = 0; k < 4; k++) {
                const uint16_t *node = nodes + fields * (k < 3 ? (idx)corners[k][i] : (idx)corners[0][i] + all);
                STAY_SCALAR(node);
                found[k][i] = fields == 1 ? *node : *(const loose_uint32 *)node;
            }
        for (int i = 0; i < count; i++) {
            uint32_t weights[4] = {255 - shares[0][i], shares[0][i] - shares[1][i],
                                   shares[1][i] - shares[2][i], shares[2][i]};
            uint32_t first = 0, second = 0;
            for (int k = 0; k < 4; k++) {
                first += weights[k] * (found[k][i] & 65535);
                second += weights[k] * (found[k][i] >> 16);
            }
            values[start + i] = fields == 1 ? first : ((first >> 8) * per_level & 0xff000000u) | second;
        }
    }
}

static void interpolate(const lm_table *table, const uint32_t *codes, uint32_t *values, idx n) {
    if (table->levels)
        interpolate_fields(table, 2, codes, values, n);
    else
        interpolate_fields(table, 1, codes, values, n);
}
