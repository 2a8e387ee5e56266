/* Reach the samples of a view, of any type and with any strides. */

static inline uint8_t *pixel_at(const lmi_view *view, idx y, idx x) {
    return view->red + y * view->row + x * view->pixel;
}

static inline int is_hole(const lmi_view *view, idx y, idx x) {
    if (view->type == LMI_PLANE) return !*(const uint32_t *)pixel_at(view, y, x);
    return view->alpha && !view->alpha[y * view->alpha_row + x * view->alpha_pixel];
}

SPECIALISED int16_t min16(int16_t a, int16_t b) { return a < b ? a : b; }
SPECIALISED int16_t max16(int16_t a, int16_t b) { return a > b ? a : b; }

/* NumPy's arrays need not be aligned. */
typedef uint16_t loose_uint16 __attribute__((aligned(1), may_alias));
typedef uint32_t loose_uint32 __attribute__((aligned(1), may_alias));
typedef int64_t loose_int64 __attribute__((aligned(1), may_alias));
typedef float loose_float __attribute__((aligned(1), may_alias));
typedef double loose_double __attribute__((aligned(1), may_alias));

SPECIALISED idx sample_bytes(int type) { return (idx)1 << type; }

SPECIALISED double real_sample(const uint8_t *at, int type) {
    switch (type) {
    case LMI_UINT8: return *at;
    case LMI_UINT16: return *(const loose_uint16 *)at;
    case LMI_FLOAT32: return *(const loose_float *)at;
    default: return *(const loose_double *)at;
    }
}

/* Call function(type, first, step, channel, ...). The usual layouts, three packed channels in
 * either order, get constant strides, which lets the compiler vectorise the function's loop. */
#define FOR_STRIDES(view, type, function, first, ...)                                       \
    do {                                                                                    \
        idx bytes_ = sample_bytes(type);                                                    \
        if ((view)->pixel == 3 * bytes_ && (view)->channel == bytes_)                       \
            function(type, first, 3 * bytes_, bytes_, __VA_ARGS__);                         \
        else if ((view)->pixel == 3 * bytes_ && (view)->channel == -bytes_)                 \
            function(type, first, 3 * bytes_, -bytes_, __VA_ARGS__);                        \
        else                                                                                \
            function(type, first, (view)->pixel, (view)->channel, __VA_ARGS__);             \
    } while (0)

#ifndef LMI_PYTHON
#define FOR_LAYOUT(view, ...) FOR_STRIDES(view, LMI_UINT8, __VA_ARGS__)
#else
#define FOR_LAYOUT(view, ...)                                                               \
    do {                                                                                    \
        if ((view)->type == LMI_UINT8) FOR_STRIDES(view, LMI_UINT8, __VA_ARGS__);           \
        else if ((view)->type == LMI_UINT16) FOR_STRIDES(view, LMI_UINT16, __VA_ARGS__);    \
        else if ((view)->type == LMI_FLOAT32) FOR_STRIDES(view, LMI_FLOAT32, __VA_ARGS__);  \
        else FOR_STRIDES(view, LMI_FLOAT64, __VA_ARGS__);                                   \
    } while (0)
#endif

SPECIALISED void copy_samples(uint8_t *to, idx to_channel, const uint8_t *from, idx from_channel, size_t bytes) {
    for (int c = 0; c < 3; c++) memcpy(to + c * to_channel, from + c * from_channel, bytes);
}

static inline void copy_pixel(const lmi_view *out, idx y, idx x, const lmi_view *in, idx from_y, idx from_x) {
    uint8_t *to = pixel_at(out, y, x);
    const uint8_t *from = pixel_at(in, from_y, from_x);
    switch (in->type) {
    case LMI_UINT8: copy_samples(to, out->channel, from, in->channel, 1); break;
    case LMI_UINT16: copy_samples(to, out->channel, from, in->channel, 2); break;
    case LMI_FLOAT32: copy_samples(to, out->channel, from, in->channel, 4); break;
    default: copy_samples(to, out->channel, from, in->channel, 8);
    }
}

/* Whether both views hold three packed channels in the same order. */
static inline int packed_alike(const lmi_view *a, const lmi_view *b) {
    idx bytes = sample_bytes(a->type);
    return a->pixel == 3 * bytes && b->pixel == a->pixel && a->channel == b->channel &&
           (a->channel == bytes || a->channel == -bytes);
}

/* A packed image in `memory`, of the same type and order of channels as `like`. */
static inline lmi_view packed_like(const lmi_view *like, uint8_t *memory, idx height, idx width) {
    idx bytes = sample_bytes(like->type), channel = like->channel < 0 ? -bytes : bytes;
    return (lmi_view){memory - MIN(2 * channel, 0), height, width, 3 * bytes * width, 3 * bytes,
                      channel, like->type, NULL, 0, 0};
}

static inline void copy_row(const lmi_view *out, const lmi_view *in, idx y, idx x0, idx n) {
    idx first = MIN(2 * in->channel, 0);
    if (packed_alike(in, out))
        memcpy(pixel_at(out, y, x0) + first, pixel_at(in, y, x0) + first, (size_t)(n * in->pixel));
    else
        for (idx x = x0; x < x0 + n; x++) copy_pixel(out, y, x, in, y, x);
}

/* Copy the colours that are hidden under a row's holes. */
static void keep_hidden(const lmi_view *in, const lmi_view *out, idx y, idx x0, idx x1) {
    for (idx x = x0; x < x1; x++)
        if (is_hole(in, y, x)) copy_pixel(out, y, x, in, y, x);
}
