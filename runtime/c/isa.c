/* Choose the kernels for this processor. */
#include "internal.h"

int lmi_best_isa(void) {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return LMI_PORTABLE;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                   __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")
               ? LMI_AVX512
               : LMI_AVX2;
#else
    return LMI_PORTABLE;
#endif
}

const lmi_kernels *lmi_kernels_for(int isa) {
    return isa == LMI_AVX512 ? &lmi_kernels_avx512
           : isa == LMI_AVX2 ? &lmi_kernels_avx2
                             : &lmi_kernels_portable;
}

void lmi_lab(int isa, const double *matrix, double *values, idx count) {
    lmi_kernels_for(isa)->lab(matrix, values, count);
}
