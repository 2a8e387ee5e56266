/* Use the public header as an app would, under the sanitizers.
 *
 *   library_check TABLE.raw filter   RGBA from standard input; each operator's result out
 *   library_check TABLE.raw damage   seeded mutations, each of which must be refused
 *   library_check - judge            for each path on standard input: its status, and if it stretches
 *   library_check TABLE.lmc compact  the same; and with the checksum mended, none may do harm
 */
#include <lutmorph.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(test) if (!(test)) return fprintf(stderr, "line %d: %s\n", __LINE__, #test), 1
enum { WIDTH = 61, HEIGHT = 47, SIZE = 64 + (8 << 24) };

static uint64_t state = 20;
static size_t below(size_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (size_t)(state >> 33) % limit;
}

static int damage(uint8_t *data) {
    lm_table *table;
    for (int turn = 0; turn < 64 + 16; turn++) {
        size_t at = turn < 64 ? (size_t)turn : 64 + below(SIZE - 64);
        uint8_t bit = (uint8_t)(1 << below(8));
        data[at] ^= bit;
        lm_status wanted = at < 8 ? LM_ERROR_NOT_A_TABLE : at < 12 ? LM_ERROR_VERSION : LM_ERROR_DAMAGED;
        if (at == 8 && data[at] == 3) wanted = LM_OK; /* the version has no checksum over it */
        REQUIRE(lm_table_open_memory(data, SIZE, &table) == wanted && !table == !!wanted);
        lm_table_close(table);
        data[at] ^= bit;
    }
    for (int turn = 0; turn < 80; turn++) {
        size_t size = turn < 76 ? (size_t)turn + 1 : below(SIZE);
        uint8_t *cut = memcpy(malloc(size), data, size);
        REQUIRE(lm_table_open_memory(cut, size, &table) != LM_OK);
        free(cut);
    }
    uint8_t *top_byte = &data[64 + 4 * below(1 << 24) + 3];
    *top_byte = 255;
    REQUIRE(lm_table_open_memory(data, SIZE, &table) == LM_ERROR_DAMAGED);
    *top_byte = 0;
    REQUIRE(lm_table_open("no such file", &table) == LM_ERROR_FILE);
    REQUIRE(lm_table_open_memory(data + 1, SIZE - 1, &table) == LM_ERROR_ARGUMENT);
    REQUIRE(lm_table_open_memory(data, SIZE, &table) == LM_OK);
    lm_table_close(table);
    return 0;
}

static void mend_checksum(uint8_t *data, size_t size) {
    uint32_t sum = UINT32_MAX;
    for (size_t i = 16; i < size; i++) {
        sum ^= data[i];
        for (int bit = 0; bit < 8; bit++) sum = sum >> 1 ^ (sum & 1 ? 0xedb88320u : 0);
    }
    sum = ~sum;
    memcpy(data + 12, &sum, 4);
}

static int damage_compact(const uint8_t *whole, size_t size) {
    static uint8_t pixels[16 * 16 * 3], result[sizeof pixels];
    static float values[16 * 16];
    for (size_t i = 0; i < sizeof pixels; i++) pixels[i] = i < 6 ? 255 : (uint8_t)below(256);
    lm_image in = {pixels, 16, 16, 48, LM_RGB}, out = {result, 16, 16, 48, LM_RGB};
    lm_footprint shape = {NULL, 4, 3};
    lm_table *table;
    int opened = 0;
    for (int turn = 0; turn < 1500; turn++) {
        size_t cut = below(size), at = turn < 500 ? below(32) : below(size);
        uint8_t *data = memcpy(malloc(cut + 1), whole, cut);
        REQUIRE(lm_table_open_memory(data, cut, &table) != LM_OK);
        free(data);
        data = memcpy(malloc(size), whole, size);
        data[at] ^= (uint8_t)(1 + below(255));
        int is_other_version = at == 8 && data[at] == 2; /* the checksum starts after it */
        REQUIRE(is_other_version || (lm_table_open_memory(data, size, &table) != LM_OK && !table));
        mend_checksum(data, size);
        if (lm_table_open_memory(data, size, &table) == LM_OK) {
            opened++;
            REQUIRE(!lm_close(table, &in, &out, &shape, 1) && !lm_median(table, &in, &out, &shape, 1));
            REQUIRE(!lm_white_tophat(table, &in, values, 64, &shape, 1));
            REQUIRE(!lm_gradient(table, &in, values, 64, &shape, 1));
            REQUIRE(!lm_remove(table, &in, &out, (int32_t)below(1 << 24), 1, 1));
            REQUIRE(!lm_select(table, &in, result, 16, (int32_t)below(1 << 24), 1));
            lm_table_close(table);
        }
        free(data);
    }
    REQUIRE(opened > 500);
    return 0;
}

/* Rows are padded and bottom-up, the last one is tight, and every other call is in place. */
static int filter(const lm_table *table) {
    static const uint8_t mask[] = {1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1}, none[12];
    static uint8_t rgba[HEIGHT][WIDTH][4];
    lm_footprint shape = {mask, 4, 3}, empty = {none, 4, 3};
    REQUIRE(fread(rgba, sizeof rgba, 1, stdin));
    for (int call = 0; call < 16; call++) {
        lm_format format = (lm_format)(call / 4);
        int bytes = format >= LM_RGBA ? 4 : 3, row = WIDTH * bytes, stride = row + 5;
        uint8_t *a = malloc(stride * (HEIGHT - 1) + row), *b = malloc(row * HEIGHT);
        lm_image in = {a + stride * (HEIGHT - 1), WIDTH, HEIGHT, -stride, format};
        lm_image out = call % 2 ? in : (lm_image){b, WIDTH, HEIGHT, row, format}, narrow = out;
        for (int i = 0; i < WIDTH * HEIGHT; i++)
            memcpy((uint8_t *)in.data - i / WIDTH * stride + i % WIDTH * bytes, rgba[i / WIDTH][i % WIDTH], bytes);
        narrow.stride = row - 1;
        REQUIRE(lm_erode(table, &in, &narrow, &shape, 1) == LM_ERROR_IMAGE);
        REQUIRE(lm_erode(table, &in, &out, &empty, 1) == LM_ERROR_FOOTPRINT);
        REQUIRE(lm_erode(NULL, &in, &out, &shape, 1) == LM_ERROR_ARGUMENT);
        int which = call % 4;
        REQUIRE(!(which == 0 ? lm_erode : which == 1 ? lm_dilate : which == 2 ? lm_open : lm_close)(
            table, &in, &out, &shape, call % 3));
        for (int y = 0; y < HEIGHT; y++) fwrite((uint8_t *)out.data + y * out.stride, row, 1, stdout);
        free(a);
        free(b);
    }
    return 0;
}

static int judge(void) {
    char path[4096];
    while (fgets(path, sizeof path, stdin)) {
        path[strcspn(path, "\n")] = 0;
        lm_table *table;
        lm_status status = lm_table_open(path, &table);
        printf("%d %d\n", status, lm_table_stretches(table));
        fflush(stdout);
        lm_table_close(table);
    }
    return 0;
}

int main(int argc, char **argv) {
    REQUIRE(argc == 3);
    if (!strcmp(argv[2], "judge")) return judge();
    if (!strcmp(argv[2], "filter")) {
        lm_table *table;
        REQUIRE(lm_table_open(argv[1], &table) == LM_OK);
        int failed = filter(table);
        lm_table_close(table);
        return failed;
    }
    FILE *file = fopen(argv[1], "rb");
    uint8_t *data = malloc(SIZE);
    REQUIRE(file);
    size_t size = fread(data, 1, SIZE, file);
    fclose(file);
    int failed = strcmp(argv[2], "compact") ? damage(data) : damage_compact(data, size);
    free(data);
    return failed;
}
