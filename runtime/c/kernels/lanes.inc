/* A vector of doubles, for loops whose running state must stay in registers. */

#if defined(HAS_AVX512)
#define LANES 8
#elif defined(HAS_AVX2)
#define LANES 4
#else
#define LANES 2
#endif

typedef double lanes __attribute__((vector_size(8 * LANES)));
typedef __typeof__((lanes){0} < (lanes){0}) lane_mask;

SPECIALISED lanes load(const double *from) {
    lanes v;
    memcpy(&v, from, sizeof v);
    return v;
}

SPECIALISED lanes all(double value) { return (lanes){0} + value; }
SPECIALISED lanes where(lane_mask mask, lanes v) { return (lanes)(mask & (lane_mask)v); }
SPECIALISED lanes magnitude(lanes v) { return (lanes)((lane_mask)v & INT64_MAX); }

#if LANES == 4
SPECIALISED lanes choose(lane_mask mask, lanes a, lanes b) { return _mm256_blendv_pd(b, a, (lanes)mask); }
#else
SPECIALISED lanes choose(lane_mask mask, lanes a, lanes b) {
    return (lanes)((mask & (lane_mask)a) | (~mask & (lane_mask)b));
}
#endif

#if defined(HAS_AVX512)
SPECIALISED lanes larger(lanes a, lanes b) { return _mm512_max_pd(a, b); }
SPECIALISED lanes smaller(lanes a, lanes b) { return _mm512_min_pd(a, b); }
SPECIALISED lanes root(lanes v) { return _mm512_sqrt_pd(v); }
#elif defined(HAS_AVX2)
SPECIALISED lanes larger(lanes a, lanes b) { return _mm256_max_pd(a, b); }
SPECIALISED lanes smaller(lanes a, lanes b) { return _mm256_min_pd(a, b); }
SPECIALISED lanes root(lanes v) { return _mm256_sqrt_pd(v); }
#else
SPECIALISED lanes larger(lanes a, lanes b) { return choose(a > b, a, b); }
SPECIALISED lanes smaller(lanes a, lanes b) { return choose(a < b, a, b); }
SPECIALISED lanes root(lanes v) { return (lanes){sqrt(v[0]), sqrt(v[1])}; }
#endif
