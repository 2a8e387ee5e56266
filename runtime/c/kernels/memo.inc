/* The keys of a compact table, remembered within a tile, since a photograph repeats its colours.
 *
 * A key ends in its code, so an entry says itself whether it is the one that is wanted. Each tile
 * has a memo of its own, so the table stays unchanged, and threads may share it.
 */

#define MEMO_BITS 12
#define MEMO_BATCH 400
/* After some batches in a row in which over 40% of the colours were new, as in noise,
 * some go without the memo, which then costs more than it saves. */
#define MEMO_STRIKES 5
#define MEMO_REST 24

struct lmi_memo {
    int64_t keys[1 << MEMO_BITS];
    int strikes, resting;
};

SPECIALISED int64_t compact_key(uint32_t value, uint32_t code) { return MARK | (int64_t)value << 24 | code; }

/* By Fibonacci hashing, which sends near colours far apart. */
SPECIALISED uint32_t memo_slot(uint32_t code) { return code * 0x9e3779b1u >> (32 - MEMO_BITS); }

/* An empty entry is 0, which passes for black. So black, whose slot is 0, is there from the start. */
static void memo_start(struct lmi_memo *memo, const lm_table *table) {
    uint32_t black = 0, value;
    memset(memo, 0, sizeof *memo);
    interpolate(table, &black, &value, 1);
    memo->keys[0] = compact_key(value, black);
}

static void recall_batch(const lm_table *table, struct lmi_memo *memo, const uint32_t *restrict codes, int n,
                         int64_t *restrict keys, coming_row next) {
    uint32_t slots[MEMO_BATCH], missed[MEMO_BATCH], values[MEMO_BATCH];
    int32_t is_missed[MEMO_BATCH], places[MEMO_BATCH];
    int x = 0;
    for (int i = 0; i < n; i++) slots[i] = memo_slot(codes[i]);
    for (; x + 8 <= n; x += 8) {
        __builtin_prefetch(next.start + x * next.pixel, 0, 2);
        PRAGMA(GCC unroll 8)
        for (int i = 0; i < 8; i++) keys[x + i] = memo->keys[slots[x + i]];
    }
    for (; x < n; x++) keys[x] = memo->keys[slots[x]];
    for (int i = 0; i < n; i++) is_missed[i] = -(((uint32_t)keys[i] & CODE_MASK) != codes[i]);
    int misses = places_of(is_missed, n, places);
    for (int i = 0; i < misses; i++) missed[i] = codes[places[i]];
    /* Whole vectors are quicker than a few single values at the end. */
    int padded = (misses + 7) / 8 * 8;
    for (int i = misses; i < padded; i++) missed[i] = 0;
    interpolate(table, missed, values, padded);
    for (int i = 0; i < misses; i++)
        keys[places[i]] = memo->keys[slots[places[i]]] = compact_key(values[i], missed[i]);
    memo->strikes = 5 * misses > 2 * n ? memo->strikes + 1 : 0;
    if (memo->strikes >= MEMO_STRIKES) memo->resting = MEMO_REST;
}

static void recall_keys(const lm_table *table, struct lmi_memo *memo, const uint32_t *codes, idx n, int64_t *keys,
                        coming_row next) {
    for (idx start = 0; start < n; start += MEMO_BATCH) {
        int count = (int)MIN(MEMO_BATCH, n - start);
        if (memo->resting) {
            uint32_t values[MEMO_BATCH];
            memo->resting--;
            interpolate(table, codes + start, values, count);
            for (int x = 0; x < count; x++) keys[start + x] = compact_key(values[x], codes[start + x]);
        } else {
            coming_row part = {next.start + start * next.pixel, next.pixel};
            recall_batch(table, memo, codes + start, count, keys + start, part);
        }
    }
}
