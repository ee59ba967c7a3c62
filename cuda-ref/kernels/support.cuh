// What the kernels share. In each of them, one thread block computes one tile.
#pragma once
#include "../common/tile.h"

// Set by a kernel that was compiled for an architecture, or by a toolkit, without its instruction.
__device__ bool lacksInstruction;

constexpr int WARP_THREADS = 32;

// For a switch over the types of A and B.
PORTABLE constexpr int pairOf(Type a, Type b) { return int(a) * 16 + int(b); }

#define TOOLKIT_VERSION (__CUDACC_VER_MAJOR__ * 100 + __CUDACC_VER_MINOR__)

#define EACH_FP8_PAIR(CASE) CASE(e4m3, e4m3) CASE(e4m3, e5m2) CASE(e5m2, e4m3) CASE(e5m2, e5m2)
#define WITH_NARROW_B(CASE, A) CASE(A, e3m2) CASE(A, e2m3) CASE(A, e2m1)
#define WITH_ANY_B(CASE, A) CASE(A, e4m3) CASE(A, e5m2) WITH_NARROW_B(CASE, A)
// Those with fp6 or fp4 on either side.
#define EACH_NARROW_PAIR(CASE) \
  WITH_NARROW_B(CASE, e4m3) WITH_NARROW_B(CASE, e5m2) WITH_ANY_B(CASE, e3m2) WITH_ANY_B(CASE, e2m3) WITH_ANY_B(CASE, e2m1)

#if defined(__CUDA_ARCH_FEAT_SM120_ALL) || defined(__CUDA_ARCH_FEAT_SM121_ALL)
#define HAS_NARROW_MMA
#endif

__device__ inline uint32_t sharedAddress(const void* pointer) {
  return uint32_t(__cvta_generic_to_shared(pointer));
}

// wgmma and tcgen05 read shared memory through the asynchronous proxy, which __syncthreads does not order.
#define FENCE_SHARED_WRITES() asm volatile("fence.proxy.async;" ::: "memory")
