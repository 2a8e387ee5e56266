/* Look tagged keys back where the channels come first. A copy for each sample would cost three
 * times what a packed pixel does, so each row of the window is shuffled, 32 samples at a time. */

/* `rows` and `columns` count from TAG_REACH above and before the pixel at `from`. */
SPECIALISED void shuffle_block(const lmi_view *in, const uint8_t *from, __m256i rows, __m256i columns, idx first_dy,
                               idx last_dy, uint8_t *to, idx to_channel) {
    /* A shuffle gives 0 for an index whose top bit is set. */
    __m256i left = _mm256_add_epi8(columns, _mm256_set1_epi8(0x70));
    __m256i right = _mm256_sub_epi8(columns, _mm256_set1_epi8(16));
    __m256i found[3] = {_mm256_setzero_si256(), _mm256_setzero_si256(), _mm256_setzero_si256()};
    for (idx dy = first_dy; dy <= last_dy; dy++) {
        __m256i here = _mm256_cmpeq_epi8(rows, _mm256_set1_epi8((char)(dy + TAG_REACH)));
        __m256i elsewhere = _mm256_andnot_si256(here, _mm256_set1_epi8(-128));
        PRAGMA(GCC unroll 3)
        for (int c = 0; c < 3; c++) {
            const uint8_t *row = from + dy * in->row + c * in->channel - TAG_REACH;
            found[c] |= _mm256_shuffle_epi8(_mm256_loadu_si256((const __m256i *)row), left | elsewhere);
            found[c] |= _mm256_shuffle_epi8(_mm256_loadu_si256((const __m256i *)(row + 16)), right | elsewhere);
        }
    }
    PRAGMA(GCC unroll 3)
    for (int c = 0; c < 3; c++) _mm256_storeu_si256((__m256i *)(to + c * to_channel), found[c]);
}

/* It stays out of line, to keep the loop for packed pixels small. */
__attribute__((noinline))
static void look_back_planar(const lmi_flat_work *work, idx y, idx x0, idx n, const uint32_t *restrict keys,
                             uint8_t *restrict tags, const lmi_view *out, idx out_y, idx out_x) {
    const lmi_view *in = work->in;
    idx reach = 0;
    for (const lmi_window *w = work->windows; w < work->windows + work->count; w++) reach += MAX(-w->top, w->bottom);
    reach = MIN(reach, TAG_REACH);
    for (idx x = 0; x < n; x++) tags[x] = (uint8_t)keys[x];

    const uint8_t *from = pixel_at(in, y, x0);
    uint8_t *to = pixel_at(out, out_y, out_x);
    const uint8_t *next = coming(out, out_y, out_x).start;
    const __m256i low = _mm256_set1_epi8(15);
    const __m256i places = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    /* A block reads from TAG_REACH before it to 9 after it, which must lie in the image. */
    idx start = MAX(TAG_REACH - x0, 0);
    idx end = MIN(n, in->width - x0 - 9);
    if (end - start < 32) start = end = 0;
    for (idx block = start; block < end; block += 32) {
        idx x = MIN(block, end - 32);
        __m256i own = _mm256_loadu_si256((const __m256i *)(tags + x));
        __m256i rows = _mm256_sub_epi8(_mm256_srli_epi16(own, 4), _mm256_set1_epi8((char)((y - TAG_REACH) & 15))) & low;
        __m256i first = _mm256_add_epi8(places, _mm256_set1_epi8((char)((x0 + x - TAG_REACH) & 15)));
        __m256i columns = _mm256_add_epi8(_mm256_sub_epi8(own, first) & low, places);
        shuffle_block(in, from + x, rows, columns, MAX(-reach, -y), MIN(reach, in->height - 1 - y), to + x, out->channel);
        for (int c = 0; c < 3; c++) __builtin_prefetch(next + c * out->channel + x, 0, 2);
    }
    const idx rims[2][2] = {{0, start}, {end, n}};
    for (int side = 0; side < 2; side++)
        for (idx x = rims[side][0]; x < rims[side][1]; x++) {
            int32_t offset = tag_offset(keys[x], y, x0, (int32_t)x, (int32_t)in->row, 1);
            copy_samples(to + x, out->channel, from + offset, in->channel, 1);
        }
}
