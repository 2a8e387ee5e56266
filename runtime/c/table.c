/* Open and check a raw table. docs/exports.md gives the layout. */
#define _DEFAULT_SOURCE
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "internal.h"

#define ARRAY_BYTES ((uint64_t)COLOURS * 4)

typedef struct {
    char magic[8];
    uint32_t version, colours;
    uint64_t rank_offset, colour_offset;
    uint8_t reserved[32];
} header;

lm_status lm_table_open_memory(const void *data, size_t size, lm_table **table) {
    if (!table) return LM_ERROR_ARGUMENT;
    *table = NULL;
    if (!data || (uintptr_t)data % 4) return LM_ERROR_ARGUMENT;
    const header expected = {{'L', 'U', 'T', 'M', 'O', 'R', 'P', 'H'}, 1, COLOURS, sizeof(header),
                             sizeof(header) + ARRAY_BYTES, {0}};
    header found;
    if (size < 8 || memcmp(data, expected.magic, 8)) return LM_ERROR_NOT_A_TABLE;
    if (size < sizeof found) return LM_ERROR_DAMAGED;
    memcpy(&found, data, sizeof found);
    if (found.version != expected.version) return LM_ERROR_VERSION;
    if (memcmp(&found, &expected, sizeof found) || size != sizeof found + 2 * ARRAY_BYTES)
        return LM_ERROR_DAMAGED;

    const uint32_t *rank = (const uint32_t *)data + sizeof found / 4, *colour = rank + COLOURS;
    /* Each array is the other's inverse, so a change to either one shows. */
    for (uint32_t code = 0; code < COLOURS; code++)
        if (rank[code] >= COLOURS || colour[rank[code]] != code) return LM_ERROR_DAMAGED;
    if (!(*table = calloc(1, sizeof **table))) return LM_ERROR_MEMORY;
    (*table)->rank = rank;
    (*table)->colour = colour;
    return LM_OK;
}

lm_status lm_table_open(const char *path, lm_table **table) {
    if (!table) return LM_ERROR_ARGUMENT;
    *table = NULL;
    if (!path) return LM_ERROR_ARGUMENT;
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0) return LM_ERROR_FILE;
    struct stat about;
    int regular = !fstat(file, &about) && S_ISREG(about.st_mode);
    size_t size = regular ? (size_t)about.st_size : 0;
    void *mapping = size ? mmap(NULL, size, PROT_READ, MAP_SHARED, file, 0) : MAP_FAILED;
    close(file);
    if (mapping == MAP_FAILED) return regular && !size ? LM_ERROR_NOT_A_TABLE : LM_ERROR_FILE;
#ifdef MADV_HUGEPAGE
    madvise(mapping, size, MADV_HUGEPAGE);
#endif
    lm_status status = lm_table_open_memory(mapping, size, table);
    if (status) {
        munmap(mapping, size);
        return status;
    }
    (*table)->mapping = mapping;
    (*table)->mapping_size = size;
    return LM_OK;
}

void lm_table_close(lm_table *table) {
    if (table && table->mapping) munmap(table->mapping, table->mapping_size);
    free(table);
}
