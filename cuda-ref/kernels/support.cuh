// What the kernels share. In each of them, one thread block computes one tile.
#pragma once
#include "../common/tile.h"

// Set by a kernel that was compiled for an architecture, or by a toolkit, without its instruction.
__device__ bool lacksInstruction;

constexpr int WARP_THREADS = 32;

// For a switch over the types of A and B.
PORTABLE constexpr int pairOf(Type a, Type b) { return int(a) * 16 + int(b); }

#define EACH_FP8_PAIR(CASE) CASE(e4m3, e4m3) CASE(e4m3, e5m2) CASE(e5m2, e4m3) CASE(e5m2, e5m2)

__device__ inline uint32_t sharedAddress(const void* pointer) {
  return uint32_t(__cvta_generic_to_shared(pointer));
}

// wgmma and tcgen05 read shared memory through the asynchronous proxy, which __syncthreads does not order.
#define FENCE_SHARED_WRITES() asm volatile("fence.proxy.async;" ::: "memory")
