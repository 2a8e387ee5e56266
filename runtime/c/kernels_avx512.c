#include "internal.h"

#ifdef __x86_64__
#include <immintrin.h>
#define HAS_AVX2
#define HAS_AVX512
#endif

#define KERNELS lmi_kernels_avx512
AVX512_BEGIN
#include "kernels/all.inc"
TARGET_END
