/* Linear RGB to L*a*b*, with the operations of lutmorph/_tables/gamut.py in the same order. */

static inline double cube_root(double x) {
    float rough = (float)x;
    uint32_t bits;
    memcpy(&bits, &rough, 4);
    bits = bits / 3 + 709921077u;
    memcpy(&rough, &bits, 4);
    double y = rough;
    for (int i = 0; i < 2; i++) {
        double cube = y * y * y;
        y = y * (cube + (x + x)) / ((cube + cube) + x);
    }
    return y - (y * y * y - x) / (3 * (y * y));
}

static inline double compress(double t) {
    double root = cube_root(MAX(t, 216.0 / 24389));
    return t > 216.0 / 24389 ? root : t * (841.0 / 108) + 4.0 / 29;
}

/* `values` is (3, count) and is overwritten. The matrix takes white to (1, 1, 1). */
static void lab(const double *restrict m, double *restrict values, idx count) {
    double *first = values, *second = values + count, *third = values + 2 * count;
    INDEPENDENT
    for (idx i = 0; i < count; i++) {
        double r = first[i], g = second[i], b = third[i];
        double fx = compress(m[0] * r + m[1] * g + m[2] * b);
        double fy = compress(m[3] * r + m[4] * g + m[5] * b);
        double fz = compress(m[6] * r + m[7] * g + m[8] * b);
        int grey = (r == g) & (g == b);
        first[i] = 116 * fy - 16;
        second[i] = grey ? 0 : 500 * (fx - fy);
        third[i] = grey ? 0 : 200 * (fy - fz);
    }
}
