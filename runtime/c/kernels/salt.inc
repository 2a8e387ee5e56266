/* The second pass of despeckle, for salt and pepper. lutmorph/_filters/specks.py defines it. */

enum { NOISY_REACH = 6, NOISY_SPECKS = 2, HEAVY_SPECKS = 8 };
enum { ALIKE = 160, MOST_ALIKE = 10, FEWER_THAN_A_LINE = 3, MOST_PINNED = 20 };
/* Grains are found one pixel around a tile, and each looks two pixels further. */
enum { SALT_HALO = 3, PINNED = ISOLATION };

/* Count the evidence around each pixel of `area`. Returns whether there is any. */
static int count_evidence(const lmi_speck_work *work, lmi_tile area, uint8_t *counts, idx pitch) {
    const lmi_view *in = work->in;
    idx left = MAX(area.x0 - NOISY_REACH, 0);
    idx right = MIN(area.x1 + NOISY_REACH, in->width);
    int found = 0;
    for (idx y = MAX(area.y0 - NOISY_REACH, 0); y < MIN(area.y1 + NOISY_REACH, in->height); y++) {
        const uint8_t *row = work->flags + y * in->width;
        for (const uint8_t *at = row + left; (at = memchr(at, LMI_EVIDENCE, (size_t)(row + right - at))); at++) {
            found = 1;
            /* `counts` has a margin of twice the reach on each side. */
            uint8_t *start = counts + (at - row) - area.x0 + NOISY_REACH;
            for (idx v = MAX(y - NOISY_REACH, area.y0); v < MIN(y + NOISY_REACH + 1, area.y1); v++)
                for (int u = 0; u <= 2 * NOISY_REACH; u++) start[(v - area.y0) * pitch + u]++;
        }
    }
    return found;
}

/* `rows` are the five around the pixel. */
static int is_grain(int16_t *const rows[5], idx x, idx pitch, int evidence) {
    const int16_t *own = rows[2] + x;
    int alike = -1;
    int pinned = -1;
    for (int v = 0; v < 5; v++)
        for (idx u = x - 2; u <= x + 2; u++) {
            int16_t r = rows[v][u] - own[0];
            int16_t g = rows[v][pitch + u] - own[pitch];
            int16_t b = rows[v][2 * pitch + u] - own[2 * pitch];
            alike += speck_distance(r, g, b) <= ALIKE;
            pinned += rows[v][PINNED * pitch + u];
        }
    return alike <= (pinned > MOST_PINNED && evidence < HEAVY_SPECKS ? FEWER_THAN_A_LINE : MOST_ALIKE);
}

static void read_pinned(const lmi_view *in, idx y, idx x0, idx n, int16_t *row, idx pitch) {
    read_levels(in, y, x0, n, row, pitch);
    INDEPENDENT
    for (idx x = 0; x < n; x++) row[PINNED * pitch + x] = (int16_t)is_pinned(row + x, pitch);
}

/* Whether any pixel of a row of counts is noisy, as few are in most images. */
static int has_noise(const uint8_t *counts, idx n) {
    uint8_t most = 0;
    for (idx x = 0; x < n; x++) most = MAX(most, counts[x]);
    return most >= NOISY_SPECKS;
}

/* Set the SOUND field of row y: 1 if sound, and 0 for a hole, a speck or a grain. List the grains. */
static idx find_grains(const lmi_speck_work *work, int16_t *const rows[5], idx y, idx x0, idx n, idx pitch,
                       const uint8_t *counts, uint8_t *marks, int16_t *grains) {
    int16_t *sound = rows[2] + SOUND * pitch;
    idx count = 0;
    memset(sound, 0, (size_t)n * sizeof *sound);
    if (y < 0 || y >= work->in->height) return 0;
    const uint8_t *flags = work->flags + y * work->in->width;
    idx first = MAX(2, -x0);
    idx end = MIN(n - 2, work->in->width - x0);
    const int16_t *own = rows[2];
    INDEPENDENT
    for (idx x = first; x < end; x++) {
        sound[x] = (own[x] != HOLE_LEVEL) & !flags[x0 + x];
        marks[x] = (uint8_t)(own[PINNED * pitch + x] & (counts[x - 2] >= NOISY_SPECKS));
    }
    idx candidates = list_marks(marks, first, end, grains);
    for (idx i = 0; i < candidates; i++) {
        int16_t x = grains[i];
        if (!is_grain(rows, x, pitch, counts[x - 2])) continue;
        sound[x] = 0;
        grains[count++] = x;
    }
    return count;
}

/* Replace the grains of rows y0 .. y1 - 1 of a tile. `counts` starts one row and column before it. */
static void replace_grains(const lmi_speck_work *work, lmi_tile tile, idx y0, idx y1, const uint8_t *counts,
                           int16_t *ring, idx pitch) {
    idx x0 = tile.x0 - SALT_HALO;
    idx n = tile.x1 - tile.x0 + 2 * SALT_HALO;
    int16_t *lists = ring + SPECK_RING * SPECK_FIELDS * pitch;
    uint8_t *marks = (uint8_t *)(lists + 2 * pitch);
    idx found[2] = {0, 0};
    for (idx turn = 0; turn < y1 - y0 + 2 * SALT_HALO; turn++) {
        idx y = y0 - 2 * SALT_HALO + turn; /* the row to write; the next one's grains are found */
        int16_t *rows[5];
        for (int i = 0; i < 5; i++) rows[i] = ring + (turn + i) % SPECK_RING * SPECK_FIELDS * pitch;
        read_pinned(work->in, y + SALT_HALO, x0, n, rows[4], pitch);
        if (y + 2 < y0) continue;
        const uint8_t *next_counts = counts + (y + 2 - tile.y0) * pitch;
        found[turn % 2] = find_grains(work, rows, y + 1, x0, n, pitch, next_counts, marks, lists + turn % 2 * pitch);
        const int16_t *grains = lists + (turn + 1) % 2 * pitch;
        for (idx i = 0; y >= y0 && i < found[(turn + 1) % 2]; i++) {
            idx x = x0 + grains[i];
            int k = x >= tile.x0 && x < tile.x1 ? best_neighbour(rows, grains[i], pitch) : 4;
            if (k != 4) copy_pixel(work->out, y, x, work->in, y + k / 3 - 1, x + k % 3 - 1);
        }
    }
}

static lm_status desalt(const void *argument, lmi_tile tile, lmi_job *job) {
    const lmi_speck_work *work = argument;
    lmi_tile area = {.y0 = tile.y0 - 1, .y1 = tile.y1 + 1, .x0 = tile.x0 - 1, .x1 = tile.x1 + 1};
    idx columns = tile.x1 - tile.x0;
    idx pitch = (columns + 2 + 4 * NOISY_REACH + 31) / 32 * 32 | 32;
    idx words = (SPECK_RING * SPECK_FIELDS + 3) * pitch + 32;
    void *block;
    int16_t *ring = lmi_scratch((uint64_t)(2 * words + (area.y1 - area.y0) * pitch), &block);
    if (!ring) return LM_ERROR_MEMORY;
    uint8_t *counts = (uint8_t *)(ring + words);
    idx last = count_evidence(work, area, counts, pitch) ? tile.y1 : tile.y0;
    counts += 2 * NOISY_REACH;
    for (idx y = tile.y0; y < last; y++) {
        idx end = y;
        while (end < last && has_noise(counts + (end - area.y0) * pitch + 1, columns)) end++;
        if (end > y) replace_grains(work, tile, y, end, counts, ring, pitch);
        y = end;
    }
    free(block);
    return lmi_advance(job, 0) ? LM_ERROR_CANCELLED : LM_OK;
}
