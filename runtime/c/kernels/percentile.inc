/* The percentile of each window of one tile.
 *
 * The tile's keys are sorted once, which gives each pixel its own place. The window snakes over
 * the tile, marking and clearing the places on its edges, and the answer is sought from where
 * the last one lay, 64 places at a time.
 */

typedef struct {
    uint8_t *held;          /* 255 at each place that the window holds */
    const uint32_t *places; /* each pixel's */
    uint32_t holes;         /* places under this are holes */
    uint32_t pivot;         /* a multiple of 64, under which `below` places are held */
    idx below, holes_held;
} sliding_set;

/* The offsets that a step of the window takes in, and those that it leaves behind. */
typedef struct {
    int32_t *entering, *leaving;
    idx count;
} edges;

SPECIALISED uint64_t held_bits(const uint8_t *held) {
#if defined(HAS_AVX512)
    return _mm512_movepi8_mask(_mm512_loadu_si512(held));
#elif defined(HAS_AVX2)
    uint64_t high = (uint32_t)_mm256_movemask_epi8(_mm256_loadu_si256((const __m256i *)held + 1));
    return high << 32 | (uint32_t)_mm256_movemask_epi8(_mm256_loadu_si256((const __m256i *)held));
#else
    uint64_t bits = 0;
    for (int i = 0; i < 8; i++)
        bits |= ((uint64_t)((const loose_int64 *)held)[i] & 0x0101010101010101u) * 0x0102040810204080u >> 56 << 8 * i;
    return bits;
#endif
}

/* The place of the window's key number `wanted`. */
SPECIALISED idx find_place(sliding_set *set, idx wanted) {
    while (set->below > wanted) set->below -= __builtin_popcountll(held_bits(set->held + (set->pivot -= 64)));
    uint64_t bits;
    for (int count; set->below + (count = __builtin_popcountll(bits = held_bits(set->held + set->pivot))) <= wanted;) {
        set->below += count;
        set->pivot += 64;
    }
#ifdef HAS_AVX2
    bits = _pdep_u64((uint64_t)1 << (wanted - set->below), bits);
#else
    for (idx skip = wanted - set->below; skip; skip--) bits &= bits - 1;
#endif
    return (idx)set->pivot + __builtin_ctzll(bits);
}

SPECIALISED void slide(sliding_set *set, idx at, const int32_t *entering, const int32_t *leaving, idx count) {
    const uint32_t *places = set->places + at;
    for (idx i = 0; i < count; i++) {
        uint32_t in = places[entering[i]], out = places[leaving[i]];
        set->held[in] = 255;
        set->held[out] = 0;
        set->below += in < set->pivot;
        set->below -= out < set->pivot;
    }
    for (idx i = 0; set->holes && i < count; i++)
        set->holes_held += (places[entering[i]] < set->holes) - (places[leaving[i]] < set->holes);
}

/* For a step of `step` pixels from the tile's first window. `marks` is zeroed, and stays so. */
static edges find_edges(const lmi_window *w, idx pitch, idx step, uint8_t *marks, int32_t *room) {
    edges found = {room, room + w->area, 0};
    idx left = 0;
    for (int pass = 0; pass < 3; pass++)
        for (const lmi_chord *c = w->chords; c < w->chords + w->count; c++)
            for (idx p = (c->dy - w->top) * pitch + c->dx - w->left, end = p + c->length; p < end; p++) {
                if (pass != 1) marks[p] = pass == 0;
                if (pass == 1 && !marks[p + step]) found.entering[found.count++] = (int32_t)(p + step);
                if (pass == 1 && (p < step || !marks[p - step])) found.leaving[left++] = (int32_t)p;
            }
    return found;
}

/* The pixels of `area`, which may overhang the image, by rising key; `holes` of them come first. */
static const uint64_t *sort_area(const lmi_flat_work *work, lmi_tile area, uint64_t *items, uint64_t *other,
                                 uint32_t *values, uint32_t *spare, uint32_t *holes) {
    const lmi_view *in = work->in;
    idx pitch = area.x1 - area.x0, n = pitch * (area.y1 - area.y0);
    idx x0 = MAX(area.x0, 0), count = MIN(area.x1, in->width) - x0;
    int compact = work->table->kind == LMI_COMPACT;
    for (idx i = 0; i < n; i++) items[i] = (uint64_t)i;
    for (idx y = MAX(area.y0, 0); y < MIN(area.y1, in->height); y++) {
        idx start = (y - area.y0) * pitch + x0 - area.x0;
        if (compact) {
            read_codes(in, y, x0, count, spare);
            interpolate(work->table, spare, values + start, count);
            for (idx x = 0; x < count; x++) {
                values[start + x]++;
                items[start + x] |= (uint64_t)spare[x] << 32;
            }
        } else {
            look_up_narrow(work, y, x0, count, values + start, 0, spare);
        }
        if (in->alpha) clear_holes_narrow(in, y, x0, count, values + start);
    }
    /* Equal values of a compact table go by code, so that is sorted first. */
    const uint64_t *by_code = compact ? lmi_sort_by_key(items, other, n) : items;
    *holes = 0;
    for (idx i = 0; i < n; i++) {
        uint32_t pixel = (uint32_t)by_code[i];
        items[i] = (uint64_t)values[pixel] << 32 | pixel;
        *holes += !values[pixel];
    }
    return lmi_sort_by_key(items, other, n);
}

static lm_status percentile(const void *argument, lmi_tile tile, lmi_job *job) {
    const lmi_flat_work *work = argument;
    const lmi_window *w = work->windows;
    lmi_tile area = {tile.y0 + w->top, tile.y1 + w->bottom, tile.x0 + w->left, tile.x1 + w->right};
    idx columns = tile.x1 - tile.x0, pitch = area.x1 - area.x0;
    if ((int64_t)pitch * (area.y1 - area.y0 + 1) > INT32_MAX - 128) return LM_ERROR_MEMORY;
    idx n = pitch * (area.y1 - area.y0), marks = (n + pitch + 127) / 64 * 64;
    void *block;
    uint8_t *held = lmi_scratch(marks + (uint64_t)n * 20 + (uint64_t)pitch * 4 + (uint64_t)w->area * 16, &block);
    if (!held) return LM_ERROR_MEMORY;
    uint64_t *items = (uint64_t *)(held + marks);
    uint32_t *places = (uint32_t *)(items + 2 * n), *spare = places + n, holes;
    edges across = find_edges(w, pitch, 1, held, (int32_t *)(spare + pitch));
    edges down = find_edges(w, pitch, pitch, held, across.leaving + w->area);
    const uint64_t *sorted = sort_area(work, area, items, items + n, places, spare, &holes);
    for (idx i = 0; i < n; i++) places[(uint32_t)sorted[i]] = (uint32_t)i;

    sliding_set set = {held, places, holes, 0, 0, 0};
    for (const lmi_chord *c = w->chords; c < w->chords + w->count; c++)
        for (idx p = (c->dy - w->top) * pitch + c->dx - w->left, end = p + c->length; p < end; p++) {
            held[places[p]] = 255;
            set.holes_held += places[p] < holes;
        }
    lm_status status = LM_OK;
    idx at = 0, x = tile.x0, step = 1, centre = -w->top * pitch - w->left, last_count = -1, position = 0;
    for (idx y = tile.y0; y < tile.y1 && !status; y++, step = -step) {
        if (y > tile.y0) {
            slide(&set, at, down.entering, down.leaving, down.count);
            at += pitch;
        }
        for (idx left = columns;; x += step, at += step) {
            idx count = w->area - set.holes_held;
            if (count != last_count) position = MIN((idx)((double)count * work->percent / 100), count - 1);
            last_count = count;
            idx place = places[at + centre];
            if (count && place >= (idx)holes) place = find_place(&set, set.holes_held + position);
            uint32_t pixel = (uint32_t)sorted[place], row = pixel / (uint32_t)pitch;
            if (work->out->type == LMI_PLANE)
                *(uint32_t *)pixel_at(work->out, y, x) = (uint32_t)(sorted[place] >> 32);
            else
                copy_pixel(work->out, y, x, work->in, area.y0 + row, area.x0 + (pixel - row * (uint32_t)pitch));
            if (!--left) break;
            if (step > 0)
                slide(&set, at, across.entering, across.leaving, across.count);
            else
                slide(&set, at - 1, across.leaving, across.entering, across.count);
        }
        if (__atomic_load_n(&job->cancel, __ATOMIC_RELAXED)) status = LM_ERROR_CANCELLED;
    }
    for (idx y = tile.y0; y < tile.y1; y++) carry_alpha(work->in, work->out, y, tile.x0, columns);
    lmi_advance(job, columns * (tile.y1 - tile.y0));
    free(block);
    return status;
}
