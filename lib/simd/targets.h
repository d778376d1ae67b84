// Include this before any Highway header: it decides which instruction sets are compiled.
#pragma once

#ifdef FATHOM_ONLY_TARGET
// For quicker builds: -DFATHOM_ONLY_TARGET=HWY_AVX2 compiles that one and the scalar fallback.
#define HWY_DISABLED_TARGETS (~(FATHOM_ONLY_TARGET | HWY_SCALAR | HWY_EMU128))
#elif defined(__x86_64__)
// Highway's other x86 targets add nothing for floating point, and each adds to the time of the build.
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_SCALAR | HWY_EMU128))
#else
// Scalable vectors cannot be members of a struct.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif

// Every 64-bit Arm has NEON. This is Highway's switch for taking it as given: with dispatch at run time,
// GCC cannot inline the constructor of a vector into that of a struct that holds it.
#ifdef __aarch64__
#define TOOLCHAIN_MISS_SYS_AUXV_H
#endif
