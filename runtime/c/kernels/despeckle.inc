/* Replace the specks of one tile. lutmorph/_filters/specks.py has the definition and the constants. */

enum { FULL_LEVEL = 2040, SPECK_MARGIN = 720, STARK = 1800, HOLE_LEVEL = 10000, TOO_FAR = 7000, HALO = 3 };
/* A row is these fields, `pitch` apart. SOUND is 1 where a pixel is neither speck nor hole. */
enum { ISOLATION = 3, SOUND, SPECK_FIELDS };
enum { SPECK_RING = 8 };

SPECIALISED void read_levels_of(int type, const uint8_t *p, idx step, idx channel, idx n,
                                int16_t *restrict row, idx pitch) {
    INDEPENDENT
    for (idx x = 0; x < n; x++)
        for (int c = 0; c < 3; c++) {
            const uint8_t *at = p + x * step + c * channel;
            double full = type == LMI_UINT16 ? 65535 : 1, value = real_sample(at, type);
            value = value > 0 ? MIN(value, full) : 0;
            row[c * pitch + x] = (int16_t)(type == LMI_UINT8 ? *at * 8 : (int)(value * (FULL_LEVEL / full) + 0.5));
        }
}

static void read_levels(const lmi_view *in, idx y, idx x0, idx n, int16_t *row, idx pitch) {
    idx first = MAX(-x0, 0), end = y < 0 || y >= in->height ? first : MIN(n, in->width - x0);
    for (int c = 0; c < 3; c++) {
        for (idx x = 0; x < first; x++) row[c * pitch + x] = HOLE_LEVEL;
        for (idx x = end; x < n; x++) row[c * pitch + x] = HOLE_LEVEL;
    }
    if (end == first) return;
    FOR_LAYOUT(in, read_levels_of, pixel_at(in, y, x0 + first), end - first, row + first, pitch);
    for (idx x = first; in->alpha && x < end; x++)
        if (is_hole(in, y, x0 + x)) row[x] = row[pitch + x] = row[2 * pitch + x] = HOLE_LEVEL;
}

SPECIALISED int16_t speck_distance(int16_t r, int16_t g, int16_t b) {
    int16_t high = max16(max16(r, g), b);
    int16_t low = min16(min16(r, g), b);
    return max16(high, -low) + high - low;
}

/* Whether a channel is at an end of its range. */
SPECIALISED int is_pinned(const int16_t *pixel, idx pitch) {
    int pinned = 0;
    for (int c = 0; c < 3; c++) pinned |= (pixel[c * pitch] == 0) | (pixel[c * pitch] == FULL_LEVEL);
    return pinned;
}

/* `rows` are the row above, the row itself and the row below. */
static void measure_isolation(int16_t *const rows[3], idx n, idx pitch) {
    const int16_t *above = rows[0], *own = rows[1], *below = rows[2];
    int16_t *isolation = rows[1] + ISOLATION * pitch;
    INDEPENDENT
    for (idx x = 1; x < n - 1; x++) {
        int16_t first = INT16_MAX, second = INT16_MAX;
        PRAGMA(GCC unroll 9)
        for (int k = 0; k < 9; k++) {
            if (k == 4) continue;
            const int16_t *other = (k < 3 ? above : k < 6 ? own : below) + x + k % 3 - 1;
            int16_t r = other[0] - own[x], g = other[pitch] - own[pitch + x];
            int16_t b = other[2 * pitch] - own[2 * pitch + x];
            int16_t distance = speck_distance(r, g, b);
            second = min16(second, max16(first, distance));
            first = min16(first, distance);
        }
        int16_t sum = first + (second < TOO_FAR ? second : first);
        isolation[x] = own[x] == HOLE_LEVEL ? 3 * HOLE_LEVEL : sum;
    }
}

static void find_sound(int16_t *const rows[3], idx n, idx pitch) {
    const int16_t *above = rows[0] + ISOLATION * pitch, *own = rows[1] + ISOLATION * pitch;
    const int16_t *below = rows[2] + ISOLATION * pitch;
    int16_t *sound = rows[1] + SOUND * pitch;
    INDEPENDENT
    for (idx x = 2; x < n - 2; x++) {
        int16_t least = own[x];
        for (int dx = -1; dx <= 1; dx++)
            least = min16(min16(least, own[x + dx]), min16(above[x + dx], below[x + dx]));
        sound[x] = ((int16_t)(own[x] - least - least) <= SPECK_MARGIN) & (own[x] != 3 * HOLE_LEVEL);
    }
}

/* A pixel's neighbours: the three above, the left one, the three below, and the right one. */
typedef int32_t neighbours __attribute__((vector_size(32)));

SPECIALISED void read_neighbours(int16_t *const rows[3], idx at, neighbours *found) {
    typedef int64_t words __attribute__((vector_size(16)));
    typedef int16_t samples __attribute__((vector_size(16)));
    samples own = (samples)(words){*(const loose_int64 *)(rows[0] + at - 1), *(const loose_int64 *)(rows[2] + at - 1)};
    own[3] = rows[1][at - 1];
    own[7] = rows[1][at + 1];
    *found = __builtin_convertvector(own, neighbours);
}

/* The sound neighbour nearest to the weighted mean of them all, as 3 * row + column; or 4. */
static int best_neighbour(int16_t *const rows[3], idx x, idx pitch) {
    neighbours sound;
    read_neighbours(rows, SOUND * pitch + x, &sound);
    neighbours weights = sound * (neighbours){1, 4, 1, 4, 1, 4, 1, 4};
    int32_t total = 0;
    for (int i = 0; i < 8; i++) total += weights[i];
    if (!total) return 4;
    neighbours errors = (1 - sound) << 24;
    PRAGMA(GCC unroll 3)
    for (int c = 0; c < 3; c++) {
        neighbours levels;
        read_neighbours(rows, c * pitch + x, &levels);
        neighbours weighted = weights * levels;
        int32_t mean = 0;
        for (int i = 0; i < 8; i++) mean += weighted[i];
        neighbours gaps = levels * total - mean;
        errors += (gaps ^ gaps >> 31) - (gaps >> 31);
    }
    errors = errors * 16 + (neighbours){0, 1, 2, 3, 6, 7, 8, 5};
    int32_t best = INT32_MAX;
    for (int i = 0; i < 8; i++) best = MIN(best, errors[i]);
    return best % 16;
}

/* List the places of the marks, which are 0 or 1. There is room after them for 64 more bytes. */
static idx list_marks(uint8_t *marks, idx first, idx end, int16_t *list) {
    idx count = 0;
    memset(marks + end, 0, 64);
    for (idx x = first; x < end; x += 64) {
        uint64_t bits = 0;
        /* The product gathers eight bytes' lowest bits in its top byte. */
        for (int i = 0; i < 8; i++)
            bits |= (uint64_t)((const loose_int64 *)(marks + x))[i] * 0x0102040810204080u >> 56 << 8 * i;
        for (; bits; bits &= bits - 1) list[count++] = (int16_t)(x + __builtin_ctzll(bits));
    }
    return count;
}

static int is_stark(int16_t *const rows[3], idx x, idx pitch) {
    int least = INT16_MAX;
    for (int k = 0; k < 9; k++) least = MIN(least, rows[k / 3][ISOLATION * pitch + x + k % 3 - 1]);
    return rows[1][ISOLATION * pitch + x] > 2 * least + STARK;
}

static lm_status despeckle(const void *argument, lmi_tile tile, lmi_job *job) {
    const lmi_speck_work *work = argument;
    const lmi_view *in = work->in, *out = work->out;
    idx columns = tile.x1 - tile.x0, n = columns + 2 * HALO, pitch = (n + 31) / 32 * 32 | 32;
    void *block;
    int16_t *ring = lmi_scratch((size_t)((SPECK_RING * SPECK_FIELDS + 2) * pitch) * 2 + 64, &block);
    if (!ring) return LM_ERROR_MEMORY;
    int16_t *specks = ring + SPECK_RING * SPECK_FIELDS * pitch;
    uint8_t *restrict marks = (uint8_t *)(specks + pitch);
    /* Each stage works one row behind the one before it. */
    for (idx turn = 0; turn < tile.y1 - tile.y0 + 2 * HALO; turn++) {
        idx y = tile.y0 - 2 * HALO + turn;
        int16_t *rows[5];
        for (int i = 0; i < 5; i++) rows[i] = ring + (turn + i) % SPECK_RING * SPECK_FIELDS * pitch;
        read_levels(in, y + HALO, tile.x0 - HALO, n, rows[4], pitch);
        if (turn >= 2) measure_isolation(rows + 2, n, pitch);
        if (turn >= 4) find_sound(rows + 1, n, pitch);
        if (y < tile.y0) continue;
        copy_row(out, in, y, tile.x0, columns);
        const int16_t *sound = rows[1] + SOUND * pitch;
        INDEPENDENT
        for (idx x = HALO; x < n - HALO; x++) marks[x] = !sound[x];
        idx count = list_marks(marks, HALO, n - HALO, specks);
        for (idx i = 0; i < count; i++) {
            if (rows[1][specks[i]] == HOLE_LEVEL) continue;
            idx x = tile.x0 - HALO + specks[i], k = best_neighbour(rows, specks[i], pitch);
            copy_pixel(out, y, x, in, y + k / 3 - 1, x + k % 3 - 1);
            int is_evidence = is_pinned(rows[1] + specks[i], pitch) && is_stark(rows, specks[i], pitch);
            work->flags[y * in->width + x] = is_evidence ? LMI_EVIDENCE : LMI_SPECK;
        }
    }
    free(block);
    return lmi_advance(job, columns * (tile.y1 - tile.y0)) ? LM_ERROR_CANCELLED : LM_OK;
}
