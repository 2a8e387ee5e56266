/* Look a row of colours up, and look a row of keys back. */

/* How many pixels ahead a table entry is fetched. Rows of keys have this much slack. */
#define AHEAD 32

/* A 16-bit key is the rank of the nearest 8-bit colour, then three 9-bit
 * remainders. A double holds those 51 bits, and has a vector maximum in SSE2. */
#define DEEP_TOP 4503599627370496.0

static uint8_t *pixel_at(const lmi_view *view, idx y, idx x) {
    return view->red + y * view->row + x * view->pixel;
}

static unsigned sample(const uint8_t *at, int depth) {
    uint16_t wide;
    if (depth == 1) return *at;
    memcpy(&wide, at, 2);
    return wide;
}

static int is_hole(const lmi_view *view, idx y, idx x) {
    if (view->depth == 4) return !*(const uint32_t *)pixel_at(view, y, x);
    return view->alpha && !sample(view->alpha + y * view->row + x * view->pixel, view->depth);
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
    for (; x < n; x++)
        for (int i = 0; i < 3; i++) p[x * step + i * c] = (uint8_t)(codes[x] >> (16 - 8 * i));
}

/* Indices are below 2^24, also in the slack behind the row. */
static void gather(const uint32_t *restrict table, uint32_t *restrict indices, idx n) {
    for (idx x = 0; x < AHEAD; x++) __builtin_prefetch(table + indices[x]);
    PRAGMA(GCC unroll 8)
    for (idx x = 0; x < n; x++) {
        __builtin_prefetch(table + indices[x + AHEAD]);
        indices[x] = table[indices[x]];
    }
}

/* `spare` is a row of uint32 with AHEAD zeros behind it. */
static void look_up8(const lmi_flat_work *work, idx y, idx x0, idx n, uint32_t *restrict keys,
                     uint32_t *restrict spare) {
    if (work->in->depth == 4) {
        memcpy(keys, pixel_at(work->in, y, x0), (size_t)n * 4);
        return;
    }
    read_codes(work->in, y, x0, n, spare);
    memset(spare + n, 0, AHEAD * 4);
    if (work->table->rank) gather(work->table->rank, spare, n);
    for (idx x = 0; x < n; x++) keys[x] = (spare[x] & CODE_MASK) + 1;
}

static void look_back8(const lmi_flat_work *work, idx y, idx x0, idx n,
                       const uint32_t *restrict keys, uint32_t *restrict spare) {
    if (work->out->depth == 4) {
        memcpy(pixel_at(work->out, y, x0), keys, (size_t)n * 4);
        return;
    }
    for (idx x = 0; x < n; x++) spare[x] = (keys[x] - 1) & CODE_MASK;
    memset(spare + n, 0, AHEAD * 4);
    if (work->table->colour) gather(work->table->colour, spare, n);
    write_codes(work->out, y, x0, n, spare);
}

static void look_up16(const lmi_flat_work *work, idx y, idx x0, idx n, double *restrict keys,
                      uint32_t *restrict spare) {
    const uint8_t *p = pixel_at(work->in, y, x0);
    idx step = work->in->pixel, c = work->in->channel;
    for (idx x = 0; x < n; x++) {
        uint32_t code = 0, rest = 0;
        for (int i = 0; i < 3; i++) {
            uint32_t value = sample(p + x * step + i * c, 2) + 128;
            uint32_t nearest = value * 65281u >> 24; /* value / 257 in this range */
            code = code << 8 | nearest;
            rest = rest << 9 | (value - 257 * nearest);
        }
        spare[x] = code;
        keys[x] = (int32_t)rest + 1;
    }
    memset(spare + n, 0, AHEAD * 4);
    gather(work->table->rank, spare, n);
    for (idx x = 0; x < n; x++) keys[x] += (int32_t)(spare[x] & CODE_MASK) * 134217728.0;
}

static void look_back16(const lmi_flat_work *work, idx y, idx x0, idx n,
                        const double *restrict keys, uint32_t *restrict spare) {
    uint8_t *p = pixel_at(work->out, y, x0);
    idx step = work->out->pixel, c = work->out->channel;
    for (idx x = 0; x < n; x++) spare[x] = (int32_t)((keys[x] - 1) / 134217728.0) & CODE_MASK;
    memset(spare + n, 0, AHEAD * 4);
    gather(work->table->colour, spare, n);
    for (idx x = 0; x < n; x++) {
        uint32_t rest = (uint32_t)((int64_t)keys[x] - 1), code = spare[x];
        for (int i = 0; i < 3; i++) {
            uint16_t value = (uint16_t)((code >> (16 - 8 * i) & 255) * 257 +
                                        (rest >> (18 - 9 * i) & 511) - 128);
            memcpy(p + x * step + i * c, &value, 2);
        }
    }
}

/* Copy a row's alpha, and the colours hidden under it. */
static void keep_alpha(const lmi_view *in, const lmi_view *out, idx y, idx x0, idx x1) {
    for (idx x = x0; x < x1; x++) {
        const uint8_t *from = in->alpha + y * in->row + x * in->pixel;
        uint8_t *to = out->alpha + y * out->row + x * out->pixel;
        to[0] = from[0];
        to[in->depth - 1] = from[in->depth - 1];
        if (sample(from, in->depth)) continue;
        for (int c = 0; c < 3; c++)
            memcpy(pixel_at(out, y, x) + c * out->channel, pixel_at(in, y, x) + c * in->channel,
                   (size_t)in->depth);
    }
}
