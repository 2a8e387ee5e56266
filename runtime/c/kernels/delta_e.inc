/* ΔE*ab between two rows, in single precision. That is within 0.001 of the exact value, and as it
 * uses only +, -, * and the square root, it is the same on every processor. */

#define DELTA_E_BATCH 400

typedef float light_batch[3][DELTA_E_BATCH];

/* The CIE's f(t): a cube root by Newton's steps on its inverse, which need no division. */
SPECIALISED float rough_compress(float t) {
    union { float real; int32_t bits; } y = {t > 216.f / 24389 ? t : 216.f / 24389};
    float x = y.real, third = x * (1.f / 3);
    y.bits = 0x54a2fa8c - (int32_t)((float)y.bits * (1.f / 3));
    for (int i = 0; i < 3; i++) y.real += y.real * (1.f / 3 - third * y.real * (y.real * y.real));
    float root = x * y.real * y.real, line = t * (841.f / 108) + 4.f / 29;
    return t > 216.f / 24389 ? root : line;
}

/* Turn R, G and B into f(X), f(Y) and f(Z). Short loops keep more roots in flight than one long one. */
static void compress_light(const lmi_gamut *gamut, light_batch light, int count) {
    float m[9];
    memcpy(m, gamut->matrix, sizeof m);
    for (int x = 0; x < count; x++) {
        float r = light[0][x], g = light[1][x], b = light[2][x];
        PRAGMA(GCC unroll 3)
        for (int i = 0; i < 3; i++) light[i][x] = m[3 * i] * r + m[3 * i + 1] * g + m[3 * i + 2] * b;
    }
    for (int x = 0; x < count; x++) {
        PRAGMA(GCC unroll 3)
        for (int i = 0; i < 3; i++) light[i][x] = rough_compress(light[i][x]);
    }
}

static void delta_e_of_light(const lmi_gamut *gamut, light_batch a, light_batch b, int count, float *restrict found) {
    compress_light(gamut, a, count);
    compress_light(gamut, b, count);
    for (int x = 0; x < count; x++) {
        float gap[3] = {a[0][x] - b[0][x], a[1][x] - b[1][x], a[2][x] - b[2][x]};
        float dl = 116 * gap[1], da = 500 * (gap[0] - gap[1]), db = 200 * (gap[1] - gap[2]);
        found[x] = sqrtf(dl * dl + da * da + db * db);
    }
}

/* Give each place the value of the last flag up to it. `values` starts with the one before any flag. */
SPECIALISED void spread_right(const float *values, const int32_t *flags, int n, float *restrict found) {
    int x = 0;
#ifdef HAS_AVX2
    for (; x + 8 <= n; x += 8) {
        __m256i own = _mm256_loadu_si256((const __m256i *)(flags + x));
        /* Minus the number of flags up to each place: first within each half, then across them. */
        __m256i sums = _mm256_add_epi32(own, _mm256_slli_si256(own, 4));
        sums = _mm256_add_epi32(sums, _mm256_slli_si256(sums, 8));
        sums = _mm256_add_epi32(sums, _mm256_shuffle_epi32(_mm256_permute2x128_si256(sums, sums, 0x08), 0xff));
        __m256 next = _mm256_permutevar8x32_ps(_mm256_loadu_ps(values + 1), ~sums);
        _mm256_storeu_ps(found + x, _mm256_blendv_ps(_mm256_set1_ps(*values), next, _mm256_castsi256_ps(sums)));
        values += __builtin_popcount((unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(own)));
    }
#endif
    for (; x < n; x++) found[x] = *(values -= flags[x]);
}

/* In a top-hat most pairs are of one colour, and in a gradient most repeat the pair on their left.
 * Only the others are computed. a[-1] and b[-1] must be readable, and equal. */
static void delta_e_of_codes(const lmi_gamut *gamut, const uint32_t *a, const uint32_t *b, int count,
                             float *restrict found) {
    int32_t is_new[DELTA_E_BATCH], places[DELTA_E_BATCH];
    for (int x = 0; x < count; x++) is_new[x] = -((a[x] != b[x]) & ((a[x] != a[x - 1]) | (b[x] != b[x - 1])));
    int news = places_of(is_new, count, places);
    /* Whole vectors are quicker than a few single values at the end. */
    int padded = (news + 7) / 8 * 8;
    light_batch light_a, light_b;
    for (int i = news; i < padded; i++) places[i] = 0;
    for (int i = 0; i < padded; i++) {
        /* Loading each byte, blue first, is quicker than the gathers that a compiler makes of shifts. */
        const uint8_t *first = (const uint8_t *)(a + places[i]), *second = (const uint8_t *)(b + places[i]);
        PRAGMA(GCC unroll 3)
        for (int c = 0; c < 3; c++) {
            light_a[c][i] = gamut->light[first[2 - c]];
            light_b[c][i] = gamut->light[second[2 - c]];
        }
    }
    float values[1 + DELTA_E_BATCH + 8];
    values[0] = 0;
    delta_e_of_light(gamut, light_a, light_b, padded, values + 1);
    memset(values + 1 + padded, 0, 8 * sizeof *values);
    spread_right(values, is_new, count, found);
    for (int x = 0; x < count; x++) found[x] = a[x] != b[x] ? found[x] : 0;
}

#ifdef LMI_PYTHON
static void read_deep_light(const lmi_gamut *gamut, const lmi_view *view, idx y, idx x0, int n, light_batch light) {
    const uint8_t *p = pixel_at(view, y, x0);
    int type = view->type;
    for (int x = 0; x < n; x++)
        for (int c = 0; c < 3; c++) {
            const uint8_t *at = p + x * view->pixel + c * view->channel;
            if (type == LMI_UINT16) {
                light[c][x] = (float)gamut->curve[*(const loose_uint16 *)at];
            } else {
                /* Past 0 and 1 the curve's end segments go on straight. */
                double place = real_sample(at, type) * 65535, inside = place > 0 ? MIN(place, 65534) : 0;
                const double *below = gamut->curve + (int)inside;
                light[c][x] = (float)(below[0] + (below[1] - below[0]) * (place - (int)inside));
            }
        }
}
#endif

/* The two views are of one type. */
static void delta_e_row(const lmi_gamut *gamut, const lmi_view *first, idx first_y, idx first_x,
                        const lmi_view *second, idx second_y, idx second_x, idx n, uint8_t *out, idx step) {
    float found[DELTA_E_BATCH];
    for (idx start = 0; start < n; start += DELTA_E_BATCH) {
        int count = (int)MIN(DELTA_E_BATCH, n - start);
        if (first->type == LMI_UINT8) {
            uint32_t a[DELTA_E_BATCH + 1], b[DELTA_E_BATCH + 1];
            a[0] = b[0] = 0;
            read_codes(first, first_y, first_x + start, count, a + 1);
            read_codes(second, second_y, second_x + start, count, b + 1);
            delta_e_of_codes(gamut, a + 1, b + 1, count, found);
        }
#ifdef LMI_PYTHON
        else {
            light_batch a, b;
            read_deep_light(gamut, first, first_y, first_x + start, count, a);
            read_deep_light(gamut, second, second_y, second_x + start, count, b);
            delta_e_of_light(gamut, a, b, count, found);
        }
#endif
        if (step == 4)
            memcpy(out + 4 * start, found, (size_t)count * 4);
        else
            for (int x = 0; x < count; x++) memcpy(out + (start + x) * step, found + x, 4);
    }
}

#ifdef LMI_PYTHON
static lm_status delta_e(const void *argument, lmi_tile tile, lmi_job *job) {
    const void *const *arguments = argument;
    const lmi_view *first = arguments[1], *second = arguments[2], *out = arguments[3];
    idx x = tile.x0, n = tile.x1 - x;
    for (idx y = tile.y0; y < tile.y1; y++)
        delta_e_row(arguments[0], first, y, x, second, y, x, n, pixel_at(out, y, x), out->pixel);
    return lmi_advance(job, n * (tile.y1 - tile.y0)) ? LM_ERROR_CANCELLED : LM_OK;
}
#endif
