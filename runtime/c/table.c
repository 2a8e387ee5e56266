/* Open and check a raw or a compact table. docs/exports.md gives the layouts. */
#include "internal.h"

#define ARRAY_BYTES ((uint64_t)COLOURS * 4)
#define NO_THRESHOLD UINT32_MAX
/* More than the largest grid with any recipe. */
#define MOST_COMPACT_BYTES ((32 << 20) + 8)

typedef struct {
    char magic[8];
    uint32_t version, colours;
    uint64_t rank_offset, colour_offset;
    uint32_t threshold; /* from version 2 on; version 3 is for stretched images */
    uint8_t reserved[28];
} raw_header;

typedef struct {
    char magic[8];
    uint32_t version, checksum, size, levels, threshold, text_bytes;
    double matrix[9], white[3], curve[256];
    uint32_t marks[COMPACT_MARKS], reserved;
} compact_header;

static void set_matrix(lmi_gamut *gamut, const double *matrix, const double *white) {
    for (int i = 0; i < 9; i++) gamut->matrix[i] = (float)(matrix[i] / white[i / 3]);
}

static void set_srgb(lmi_gamut *gamut) {
    static const double matrix[9] = {506752 / 1228815., 87881 / 245763.,  12673 / 70218.,
                                     87098 / 409605.,   175762 / 245763., 12673 / 175545.,
                                     7918 / 409605.,    87881 / 737289.,  1001167 / 1053270.};
    static const double white[3] = {3127 / 3290., 1, 3583 / 3290.};
    set_matrix(gamut, matrix, white);
    for (int i = 0; i < 256; i++) {
        double value = i / 255.;
        gamut->light[i] = (float)(value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4));
    }
}

static lm_status read_raw(const uint8_t *data, size_t size, lm_table *table) {
    raw_header found;
    if (size < sizeof found) return LM_ERROR_DAMAGED;
    memcpy(&found, data, sizeof found);
    if (found.version < 1 || found.version > 3) return LM_ERROR_VERSION;
    raw_header expected = {
        .magic = {'L', 'U', 'T', 'M', 'O', 'R', 'P', 'H'},
        .version = found.version,
        .colours = COLOURS,
        .rank_offset = sizeof found,
        .colour_offset = sizeof found + ARRAY_BYTES,
        .threshold = found.version > 1 ? found.threshold & CODE_MASK : 0,
    };
    if (memcmp(&found, &expected, sizeof found) || size != sizeof found + 2 * ARRAY_BYTES)
        return LM_ERROR_DAMAGED;

    const uint32_t *rank = (const uint32_t *)(data + sizeof found), *colour = rank + COLOURS;
    /* Each array is the other's inverse, so a change to either one shows. */
    for (uint32_t code = 0; code < COLOURS; code++) {
        uint32_t own = rank[code];
        if (own >= COLOURS || colour[own] != code) return LM_ERROR_DAMAGED;
    }
    table->kind = LMI_FULL;
    table->rank = rank;
    table->colour = colour;
    table->threshold = found.version > 1 ? (int32_t)found.threshold : -1;
    table->stretches = found.version == 3;
    set_srgb(&table->gamut);
    return LM_OK;
}

/* The CRC-32 of zlib and PNG. */
static uint32_t checksum(const uint8_t *data, size_t size) {
    uint32_t of_byte[256], sum = UINT32_MAX;
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t value = byte;
        for (int bit = 0; bit < 8; bit++) value = value >> 1 ^ (value & 1 ? 0xedb88320u : 0);
        of_byte[byte] = value;
    }
    for (size_t i = 0; i < size; i++) sum = sum >> 8 ^ of_byte[(sum ^ data[i]) & 255];
    return ~sum;
}

static int is_colour_space(const compact_header *h) {
    int sound = 1;
    for (int i = 0; i < 9; i++) sound &= fabs(h->matrix[i]) < 1e9;
    for (int i = 0; i < 3; i++) sound &= h->white[i] > 1e-9 && h->white[i] < 1e9;
    for (int i = 0; i < 256; i++) sound &= fabs(h->curve[i]) < 1e9;
    return sound;
}

static lm_status read_compact(const uint8_t *data, size_t size, lm_table *table) {
    compact_header h;
    if (size < sizeof h) return LM_ERROR_DAMAGED;
    memcpy(&h, data, sizeof h);
    if (h.version < 1 || h.version > 4) return LM_ERROR_VERSION;
    if (h.size < 2 || h.size > 128 || h.levels > 256 || size > MOST_COMPACT_BYTES) return LM_ERROR_DAMAGED;
    uint64_t node_bytes = (uint64_t)h.size * h.size * h.size * (h.levels ? 4 : 2);
    if (size != sizeof h + node_bytes + h.text_bytes || checksum(data + 16, size - 16) != h.checksum)
        return LM_ERROR_DAMAGED;
    if ((h.threshold >= COLOURS && h.threshold != NO_THRESHOLD) || !is_colour_space(&h))
        return LM_ERROR_DAMAGED;
    for (int i = 1; i < COMPACT_MARKS; i++)
        if (h.marks[i] < h.marks[i - 1]) return LM_ERROR_DAMAGED;

    table->kind = LMI_COMPACT;
    table->nodes = (const uint16_t *)(data + sizeof h);
    table->marks = (const uint32_t *)(data + offsetof(compact_header, marks));
    table->size = (int)h.size;
    table->levels = (int)h.levels;
    table->threshold = h.threshold == NO_THRESHOLD ? -1 : (int32_t)h.threshold;
    table->stretches = h.version % 2 == 0;
    set_matrix(&table->gamut, h.matrix, h.white);
    for (int i = 0; i < 256; i++) table->gamut.light[i] = (float)h.curve[i];
    return LM_OK;
}

lm_status lm_table_open_memory(const void *data, size_t size, lm_table **table) {
    if (!table) return LM_ERROR_ARGUMENT;
    *table = NULL;
    if (!data || (uintptr_t)data % 4) return LM_ERROR_ARGUMENT;
    lm_table found = {0};
    lm_status status = LM_ERROR_NOT_A_TABLE;
    if (size >= 8 && !memcmp(data, "LUTMORPH", 8)) status = read_raw(data, size, &found);
    if (size >= 8 && !memcmp(data, "LUTMCOMP", 8)) status = read_compact(data, size, &found);
    if (status) return status;
    found.isa = lmi_best_isa();
    *table = malloc(sizeof found);
    if (!*table) return LM_ERROR_MEMORY;
    **table = found;
    return LM_OK;
}

lm_status lm_table_open(const char *path, lm_table **table) {
    if (!table) return LM_ERROR_ARGUMENT;
    *table = NULL;
    if (!path) return LM_ERROR_ARGUMENT;
    void *data;
    size_t size;
    lm_status status = lmi_load_file(path, &data, &size);
    if (status) return status;
    status = lm_table_open_memory(data, size, table);
    if (status) {
        lmi_unload_file(data, size);
        return status;
    }
    (*table)->file = data;
    (*table)->file_size = size;
    return LM_OK;
}

int lm_table_stretches(const lm_table *table) { return table && table->stretches; }

void lm_table_close(lm_table *table) {
    if (table && table->file) lmi_unload_file(table->file, table->file_size);
    free(table);
}
