/* The kernels that are compiled once for each instruction set. */

#include "samples.inc"
#include "codes.inc"
#include "keys.inc"
#include "delta_e.inc"

typedef double double_lane __attribute__((may_alias));

#define KEY uint32_t
#define LANE uint32_t
#define WORDS 1
#define NAME(name) name##_narrow
#define REVERSED(key) (0u - (key))
#define RANK_OF(key) (key)
#define HAS_MEDIAN
#include "flat.inc"

/* No key is left over for holes. They get the lowest, which a window with its origin never needs. */
#define KEY uint32_t
#define LANE uint32_t
#define WORDS 1
#define NAME(name) name##_tagged
#define REVERSED(key) (~(key))
#define RANK_OF(key) ((key) >> 8)
#define HAS_MEDIAN
#include "flat.inc"

#define REVERSED_UNDER_MARK(key) ((key) ? (key) ^ (MARK - 1) : 0)

#define KEY int64_t
#define LANE double_lane
#define WORDS 1
#define NAME(name) name##_wide
#define REVERSED REVERSED_UNDER_MARK
#define RANK_OF(key) ((key) >> 35 & CODE_MASK)
#define HAS_MEDIAN
#include "flat.inc"

static lm_status flat_compact(const void *argument, lmi_tile tile, lmi_job *job) {
    lmi_flat_work work = *(const lmi_flat_work *)argument;
    work.memo = malloc(sizeof *work.memo);
    if (!work.memo) return LM_ERROR_MEMORY;
    memo_start(work.memo, work.table);
    lm_status status = flat_wide(&work, tile, job);
    free(work.memo);
    return status;
}

#include "percentile.inc"
#include "select.inc"
#include "despeckle.inc"
#include "salt.inc"

#ifdef LMI_PYTHON

/* Holes are as among tagged keys. */
#define KEY uint8_t
#define LANE uint8_t
#define WORDS 1
#define NAME(name) name##_grey
#define REVERSED(key) ((uint8_t)~(key))
#define RANK_OF(key) (key)
#include "flat.inc"

#define KEY uint32_t
#define LANE uint8_t
#define WORDS 1
#define NAME(name) name##_bytes
#define REVERSED(key) ((key) ? (key) ^ CODE_MASK : 0)
#define RANK_OF(key) ((key) & 0)
#include "flat.inc"

#define KEY int64_t
#define LANE int64_t
#define WORDS 2
#define NAME(name) name##_pair
#define REVERSED REVERSED_UNDER_MARK
#define RANK_OF(key) ((key) >> 32 & CODE_MASK)
#include "flat.inc"

#define KEY int64_t
#define LANE int64_t
#define WORDS 4
#define NAME(name) name##_quad
#define REVERSED REVERSED_UNDER_MARK
#define RANK_OF(key) ((key) & CODE_MASK)
#include "flat.inc"

#include "vector_median_ties.inc"

#define REAL float
#define SUM int32_t
#define WRAPPING_SUM uint32_t
#define NO_SUM INT32_MAX
#define SQRT sqrtf
#define ABS fabsf
#define NAME(name) name##_fast
#include "vector_median.inc"

#define REAL double
#define SUM double
#define WRAPPING_SUM double
#define NO_SUM HUGE_VAL
#define SQRT sqrt
#define ABS fabs
#define NAME(name) name##_precise
#include "vector_median.inc"

#include "dles.inc"
#include "lab.inc"
#include "levelling.inc"

#endif

const lmi_kernels KERNELS = {
    .flat_narrow = flat_narrow,
    .flat_tagged = flat_tagged,
    .flat_wide = flat_wide,
    .flat_compact = flat_compact,
    .percentile = percentile,
    .select = select_above,
    .despeckle = despeckle,
    .desalt = desalt,
#ifdef LMI_PYTHON
    .flat_grey = flat_grey,
    .flat_bytes = flat_bytes,
    .flat_pair = flat_pair,
    .flat_quad = flat_quad,
    .delta_e = delta_e,
    .level = level,
    .vector_median = vector_median_fast,
    .vector_median_precise = vector_median_precise,
    .dles = dles,
    .lab = lab,
#endif
};
