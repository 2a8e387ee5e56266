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

/* Whether a pixel is four bytes, of which the last is its alpha. */
static inline int is_rgba(const lmi_view *view) {
    return view->type == LMI_UINT8 && view->pixel == 4 && view->alpha_pixel == 4 && view->alpha_row == view->row &&
           (view->channel == 1 || view->channel == -1) && view->alpha == view->red + MIN(2 * view->channel, 0) + 3;
}

static inline void copy_row(const lmi_view *out, const lmi_view *in, idx y, idx x0, idx n) {
    idx first = MIN(2 * in->channel, 0);
    int are_grey = !in->channel && !out->channel && in->pixel == sample_bytes(in->type) && out->pixel == in->pixel;
    int are_rgba = is_rgba(in) && is_rgba(out) && in->channel == out->channel;
    if (packed_alike(in, out) || are_grey || are_rgba)
        memcpy(pixel_at(out, y, x0) + first, pixel_at(in, y, x0) + first, (size_t)(n * in->pixel));
    else
        for (idx x = x0; x < x0 + n; x++) copy_pixel(out, y, x, in, y, x);
}

/* Call function(alpha, step, ...) on a row of a view's alpha, with the usual steps as constants. */
#ifndef LMI_PYTHON
#define FOR_ALPHA(view, y, x0, function, ...) \
    function((view)->alpha + (y) * (view)->alpha_row + 4 * (x0), OF_RGBA, __VA_ARGS__)
#else
#define FOR_ALPHA(view, y, x0, function, ...)                                                          \
    do {                                                                                               \
        const uint8_t *alpha_ = (view)->alpha + (y) * (view)->alpha_row + (x0) * (view)->alpha_pixel;  \
        if ((view)->alpha_pixel == 1) function(alpha_, 1, __VA_ARGS__);                                \
        else if (is_rgba(view)) function(alpha_, OF_RGBA, __VA_ARGS__);                                \
        else function(alpha_, (view)->alpha_pixel, __VA_ARGS__);                                       \
    } while (0)
#endif

/* The step for RGBA, whose whole pixels load faster than every fourth byte does. */
#define OF_RGBA PTRDIFF_MIN

SPECIALISED uint32_t shows(const uint8_t *alpha, idx step, idx x) {
    if (step == OF_RGBA) return ((const loose_uint32 *)(alpha - 3))[x] >> 24 != 0;
    return alpha[x * step] != 0;
}

SPECIALISED void find_a_hole(const uint8_t *alpha, idx step, idx n, uint32_t *found) {
    uint32_t all_show = 1;
    for (idx x = 0; x < n; x++) all_show &= shows(alpha, step, x);
    *found = !all_show;
}

/* Copy the colours that are hidden under a row's holes. */
static inline void keep_hidden(const lmi_view *in, const lmi_view *out, idx y, idx x0, idx x1) {
    uint32_t has_a_hole = 1;
    if (in->alpha) FOR_ALPHA(in, y, x0, find_a_hole, x1 - x0, &has_a_hole);
    for (idx x = x0; has_a_hole && x < x1; x++)
        if (is_hole(in, y, x)) copy_pixel(out, y, x, in, y, x);
}

/* A result that has alpha gets the image's. Until then, its writers may put anything there. */
static inline void carry_alpha(const lmi_view *in, const lmi_view *out, idx y, idx x0, idx n) {
    if (!out->alpha) return;
    const uint8_t *from = in->alpha + y * in->alpha_row + x0 * in->alpha_pixel;
    uint8_t *to = out->alpha + y * out->alpha_row + x0 * out->alpha_pixel;
    if (!is_rgba(in) || !is_rgba(out)) {
        for (idx x = 0; x < n; x++) to[x * out->alpha_pixel] = from[x * in->alpha_pixel];
        return;
    }
    const loose_uint32 *restrict own = (const loose_uint32 *)(from - 3);
    loose_uint32 *restrict pixels = (loose_uint32 *)(to - 3);
    for (idx x = 0; x < n; x++) pixels[x] = (pixels[x] & CODE_MASK) | (own[x] & ~CODE_MASK);
}
