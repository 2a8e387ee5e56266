#include "internal.h"

#ifdef __x86_64__
#include <immintrin.h>
#define HAS_AVX2
#endif

#define KERNELS lmi_kernels_avx2
AVX2_BEGIN
#include "kernels/all.inc"
TARGET_END
