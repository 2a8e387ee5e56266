/* Sort 64-bit words in place: split them until a piece fits the cache, then deal it into buckets. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Also in _base/sorting.py. */
#define PIECE 32768
#define FEW 16
#define SAMPLES 31

static void insertion_sort(uint64_t *words, ptrdiff_t n) {
    for (ptrdiff_t i = 1; i < n; i++) {
        uint64_t word = words[i];
        ptrdiff_t place = i;
        for (; place > 0 && words[place - 1] > word; place--) words[place] = words[place - 1];
        words[place] = word;
    }
}

/* Leave each word within FEW places of its own. There are n to 2n buckets of equal width. */
static void deal(uint64_t *words, ptrdiff_t n, uint64_t *spare, uint16_t *starts) {
    uint64_t low = words[0], high = words[0];
    for (ptrdiff_t i = 1; i < n; i++) {
        low = words[i] < low ? words[i] : low;
        high = words[i] > high ? words[i] : high;
    }
    if (low == high) return;
    int shift = 0;
    while ((high - low) >> shift >= 2 * (uint64_t)n) shift++;
    ptrdiff_t buckets = (ptrdiff_t)((high - low) >> shift) + 1;

    memset(starts, 0, (size_t)buckets * sizeof *starts);
    for (ptrdiff_t i = 0; i < n; i++) starts[(words[i] - low) >> shift]++;
    unsigned total = 0;
    for (ptrdiff_t bucket = 0; bucket < buckets; bucket++) {
        unsigned count = starts[bucket];
        starts[bucket] = (uint16_t)total;
        total += count;
    }
    for (ptrdiff_t i = 0; i < n; i++) spare[starts[(words[i] - low) >> shift]++] = words[i];
    memcpy(words, spare, (size_t)n * sizeof *words);

    for (ptrdiff_t first = 0; first + FEW < n; first++) {
        uint64_t bucket = (words[first] - low) >> shift;
        ptrdiff_t end = first + FEW;
        if ((words[end] - low) >> shift != bucket) continue;
        while (end < n && (words[end] - low) >> shift == bucket) end++;
        deal(words + first, end - first, spare, starts);
        first = end - 1;
    }
}

/* Move the words below the pivot to the front, with no branch to mispredict, and count them. */
static ptrdiff_t partition(uint64_t *words, ptrdiff_t n, uint64_t pivot) {
    ptrdiff_t below = 0;
    for (ptrdiff_t i = 0; i < n; i++) {
        uint64_t word = words[i];
        words[i] = words[below];
        words[below] = word;
        below += word < pivot;
    }
    return below;
}

/* The samples are scattered, since the cube's colours repeat at every round step. */
static uint64_t near_median(const uint64_t *words, ptrdiff_t n) {
    uint64_t samples[SAMPLES];
    for (uint64_t i = 0; i < SAMPLES; i++) samples[i] = words[(i + 1) * 0x9e3779b97f4a7c15u % (uint64_t)n];
    insertion_sort(samples, SAMPLES);
    return samples[SAMPLES / 2];
}

/* Part n > 0 words into lower and higher ones, and count the lower: n only if all are equal. */
void lmi_split_words(int isa, uint64_t *words, ptrdiff_t n, ptrdiff_t *lower) {
    uint64_t pivot = near_median(words, n);
    (void)isa;
    *lower = partition(words, n, pivot);
    if (*lower == 0) *lower = pivot == UINT64_MAX ? n : partition(words, n, pivot + 1);
}

/* `spare` has room for PIECE words, and `starts` for twice as many counts. */
void lmi_sort_words(int isa, uint64_t *words, ptrdiff_t n, uint64_t *spare, uint16_t *starts) {
    while (n > PIECE) {
        ptrdiff_t lower;
        lmi_split_words(isa, words, n, &lower);
        if (lower == n) return;
        lmi_sort_words(isa, words, lower, spare, starts);
        words += lower;
        n -= lower;
    }
    if (n > FEW) deal(words, n, spare, starts);
    insertion_sort(words, n);
}
