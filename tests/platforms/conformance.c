/* Run every public function on a made-up image, and write the results to a file.
 *
 *   conformance TABLE OUT      with a table's file
 *   conformance - OUT          with the table that is compiled in
 */
#include <lutmorph.h>
#include <stdio.h>
#include <string.h>

#define REQUIRE(test) if (!(test)) return fprintf(stderr, "line %d: %s\n", __LINE__, #test), 1
enum { WIDTH = 331, HEIGHT = 211, PIXELS = WIDTH * HEIGHT };

extern const uint32_t lm_table_built_in_data[];
extern const size_t lm_table_built_in_size;

typedef lm_status (*filter)(const lm_table *, const lm_image *, const lm_image *, const lm_footprint *, int);

static uint8_t pixels[PIXELS * 4], result[PIXELS * 4], holes[PIXELS];
static float values[PIXELS];
static uint32_t ranks[PIXELS];

/* Each result is of the size of `in`. The pixels are left as they were found. */
static int repair(const lm_table *table, const lm_image *in, const lm_image *to, FILE *out) {
    size_t bytes = (size_t)in->stride * HEIGHT;
    REQUIRE(!lm_select(table, in, holes, WIDTH, 12000000, 1));
    for (int grow = 0; grow <= 2; grow += 2) {
        REQUIRE(!lm_fill(in, to, holes, WIDTH, grow, grow));
        fwrite(result, 1, bytes, out);
        REQUIRE(!lm_remove(table, in, to, 15000000, grow, grow));
        fwrite(result, 1, bytes, out);
        REQUIRE(lm_fill(in, to, NULL, 0, grow, 1) == (in->format == LM_RGB ? LM_ERROR_ARGUMENT : LM_OK));
        if (in->format != LM_RGB) fwrite(result, 1, bytes, out);
    }
    REQUIRE(!lm_despeckle(in, to, 2));
    fwrite(result, 1, bytes, out);
    REQUIRE(!lm_stretch(in, to, 2));
    fwrite(result, 1, bytes, out);

    /* Few colours make regions, and their extremes are salt and pepper. These calls are in place. */
    for (int turn = 0; turn < 3; turn++) {
        for (size_t i = 0; i < bytes; i++) result[i] = pixels[i] > 180 ? 255 : pixels[i] > 5 ? 90 : 0;
        REQUIRE(!(turn ? lm_sieve(to, to, 3, 4 * turn, 0) : lm_despeckle(to, to, 0)));
        fwrite(result, 1, bytes, out);
    }
    REQUIRE(lm_sieve(in, to, 3, 6, 0) == LM_ERROR_OPTION && lm_sieve(in, to, 0, 4, 0) == LM_ERROR_OPTION);
    REQUIRE(lm_fill(in, to, holes, WIDTH, -1, 0) == LM_ERROR_OPTION);
    REQUIRE(lm_fill(in, to, holes, WIDTH - 1, 0, 0) == LM_ERROR_IMAGE);
    REQUIRE(lm_remove(table, in, to, LM_FOREGROUND, 1, 0) == LM_ERROR_NO_THRESHOLD);
    REQUIRE(lm_remove(NULL, in, to, 5, 1, 0) == LM_ERROR_ARGUMENT);
    REQUIRE(lm_stretch(in, NULL, 0) == LM_ERROR_ARGUMENT);
    return 0;
}

int main(int argc, char **argv) {
    REQUIRE(argc == 3);
    lm_table *table;
    REQUIRE(!(strcmp(argv[1], "-") ? lm_table_open(argv[1], &table)
                                   : lm_table_open_memory(lm_table_built_in_data, lm_table_built_in_size, &table)));
    FILE *out = fopen(argv[2], "wb");
    REQUIRE(out);
    for (uint32_t i = 0; i < sizeof pixels; i++) pixels[i] = (uint8_t)(i * i * 2654435761u >> (i / 9000 % 2 ? 24 : 29));

    static const uint8_t odd[] = {1, 1, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1};
    const lm_footprint footprints[] = {{NULL, 3, 3}, {NULL, 5, 5}, {NULL, 21, 17}, {odd, 4, 3}};
    const filter filters[] = {lm_erode, lm_dilate, lm_open, lm_close, lm_median};
    for (int bytes = 3; bytes <= 4; bytes++) {
        lm_image in = {pixels, WIDTH, HEIGHT, WIDTH * bytes, bytes == 3 ? LM_RGB : LM_BGRA}, to = in;
        to.data = result;
        for (const lm_footprint *footprint = footprints; footprint < footprints + 4; footprint++) {
            for (int i = 0; i < 5; i++) {
                REQUIRE(!filters[i](table, &in, &to, footprint, i % 3));
                fwrite(result, (size_t)bytes, PIXELS, out);
            }
            REQUIRE(!lm_white_tophat(table, &in, values, WIDTH * 4, footprint, 2));
            fwrite(values, 4, PIXELS, out);
            REQUIRE(!lm_black_tophat(table, &in, values, WIDTH * 4, footprint, 2));
            fwrite(values, 4, PIXELS, out);
            REQUIRE(!lm_gradient(table, &in, values, WIDTH * 4, footprint, 2));
            fwrite(values, 4, PIXELS, out);
        }
        REQUIRE(!repair(table, &in, &to, out));
        REQUIRE(lm_select(table, &in, result, WIDTH, LM_FOREGROUND, 0) == LM_ERROR_NO_THRESHOLD);
        REQUIRE(lm_select(table, &in, result, WIDTH - 1, 5, 0) == LM_ERROR_IMAGE);
        REQUIRE(!lm_select(table, &in, result, WIDTH, 3000000, 0));
        fwrite(result, 1, PIXELS, out);
        lm_status status = lm_ranks(table, &in, ranks, WIDTH * 4, 0);
        REQUIRE(!status || status == LM_ERROR_NEEDS_RANKS);
        if (!status) fwrite(ranks, 4, PIXELS, out);
    }
    lm_table_close(table);
    return fclose(out);
}
