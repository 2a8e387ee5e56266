/* buffers.h says what these are for. */
#include "buffers.h"

static int is_size(int width, int height) {
    return width > 0 && height > 0 && width <= LM_MAX_SIDE && height <= LM_MAX_SIDE;
}

static idx pixel_bytes(const lm_image *image) { return image->format >= LM_RGBA ? 4 : 3; }
static idx row_bytes(const lm_image *image) { return image->width * pixel_bytes(image); }

static int is_stride(idx stride, idx row, int height) {
    idx longest = PTRDIFF_MAX / height;
    return stride <= longest && stride >= -longest && (stride >= row || stride <= -row);
}

static int is_image(const lm_image *image) {
    return image->data && is_size(image->width, image->height) && (unsigned)image->format <= LM_BGRA &&
           is_stride(image->stride, row_bytes(image), image->height);
}

int lmi_is_footprint(const lm_footprint *footprint) {
    if (!is_size(footprint->width, footprint->height)) return 0;
    if (!footprint->mask) return 1;
    for (idx i = 0; i < (idx)footprint->width * footprint->height; i++)
        if (footprint->mask[i]) return 1;
    return 0;
}

static int ends_before(const lm_image *a, const lm_image *b) {
    uintptr_t end = (uintptr_t)a->data + (uintptr_t)(MAX(a->stride, 0) * (a->height - 1) + row_bytes(a));
    return end <= (uintptr_t)b->data + (uintptr_t)(MIN(b->stride, 0) * (b->height - 1));
}

static lmi_view view_of(const lm_image *image) {
    uint8_t *data = image->data;
    int blue_first = image->format == LM_BGR || image->format == LM_BGRA;
    return (lmi_view){
        .red = blue_first ? data + 2 : data,
        .height = image->height,
        .width = image->width,
        .row = image->stride,
        .pixel = pixel_bytes(image),
        .channel = blue_first ? -1 : 1,
        .type = LMI_UINT8,
        .alpha = image->format >= LM_RGBA ? data + 3 : NULL,
        .alpha_row = image->stride,
        .alpha_pixel = 4,
    };
}

lm_status lmi_pair_of(const lm_image *in, const lm_image *out, int threads, lmi_pair *pair) {
    if (!in || !out || threads < 0) return LM_ERROR_ARGUMENT;
    if (!is_image(in) || !is_image(out)) return LM_ERROR_IMAGE;
    if (in->width != out->width || in->height != out->height || in->format != out->format) return LM_ERROR_IMAGE;

    lm_image source = *in;
    uint8_t *copy = NULL;
    if (!ends_before(in, out) && !ends_before(out, in)) {
        source.stride = row_bytes(in);
        copy = malloc((size_t)(source.stride * in->height));
        if (!copy) return LM_ERROR_MEMORY;
        source.data = copy;
        for (idx y = 0; y < in->height; y++)
            memcpy(copy + y * source.stride, (uint8_t *)in->data + y * in->stride, (size_t)source.stride);
    }
    *pair = (lmi_pair){.in = view_of(&source), .out = view_of(out), .copy = copy};
    return LM_OK;
}

lm_status lmi_image_and_plane(const lm_image *in, const void *values, idx stride, idx bytes, int threads,
                              lmi_pair *pair) {
    if (!in || !values || threads < 0 || (uintptr_t)values % (size_t)bytes) return LM_ERROR_ARGUMENT;
    if (!is_image(in) || stride % bytes || !is_stride(stride, in->width * bytes, in->height)) return LM_ERROR_IMAGE;
    lmi_view plane = {
        .red = (uint8_t *)values,
        .height = in->height,
        .width = in->width,
        .row = stride,
        .pixel = bytes,
        .type = LMI_PLANE,
    };
    *pair = (lmi_pair){.in = view_of(in), .out = plane};
    return LM_OK;
}

lmi_job lmi_job_for(const lm_table *table, int threads) {
    return (lmi_job){.isa = table ? table->isa : lmi_best_isa(), .threads = threads ? threads : lmi_cores()};
}
