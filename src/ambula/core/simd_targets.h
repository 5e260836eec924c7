// Chooses the instruction sets for which Highway compiles each kernel. Include it before Highway.
#pragma once

// The kernels' tiles are sized for AVX2, which leaves that and the baseline on x86-64. Their arrays
// of vectors rule out the scalable targets.
#define HWY_DISABLED_TARGETS                                                          \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | \
   HWY_SVE2_128 | HWY_RVV)
