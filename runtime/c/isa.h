/* Compile one source for several instruction sets, with no compiler flag for each. */
#ifndef LUTMORPH_ISA_H
#define LUTMORPH_ISA_H

enum { LMI_PORTABLE, LMI_AVX2, LMI_AVX512 };

#define PRAGMA(text) _Pragma(#text)

/* GCC for Windows does not align the stack for wide vectors, so it gets the portable kernels. */
#if defined(__x86_64__) && (defined(__clang__) || !defined(_WIN32))
#define LMI_WIDE_KERNELS
#endif

#if !defined(LMI_WIDE_KERNELS)
#define TARGET_BEGIN(features)
#define TARGET_END
#elif defined(__clang__)
#define TARGET_BEGIN(features) \
    PRAGMA(clang attribute push(__attribute__((target(features))), apply_to = function))
#define TARGET_END PRAGMA(clang attribute pop)
#else
#define TARGET_BEGIN(features) PRAGMA(GCC push_options) PRAGMA(GCC target(features))
#define TARGET_END PRAGMA(GCC pop_options)
#endif

#define AVX2_BEGIN TARGET_BEGIN("avx2,fma,bmi,bmi2,popcnt")
#define AVX512_BEGIN TARGET_BEGIN("avx2,fma,bmi,bmi2,popcnt,avx512f,avx512bw,avx512dq,avx512vl")

/* Before a loop whose turns do not depend on each other. */
#ifdef __clang__
#define INDEPENDENT PRAGMA(clang loop vectorize(assume_safety))
#pragma clang diagnostic ignored "-Wpass-failed"
#else
#define INDEPENDENT PRAGMA(GCC ivdep)
#endif

/* In a loop of lookups, where plain loads are quicker than the gathers that a compiler would make. */
#ifdef __x86_64__
#define STAY_SCALAR(value) __asm__("" : "+r"(value))
#else
#define STAY_SCALAR(value) (void)(value)
#endif

/* For a function that is specialised by its constant arguments. */
#define SPECIALISED static inline __attribute__((always_inline))

#endif
