// Hopper's wgmma: A and B in shared memory, the accumulator in the registers of four warps.
#pragma once
#include "../common/descriptors.h"
#include "../common/fragments.h"
#include "support.cuh"

#ifdef __CUDA_ARCH_FEAT_SM90_ALL
// One asm statement from the fence to the wait, so that the compiler cannot touch d while it is in flight.
// After the descriptors come: add to d, scale A by 1, scale B by 1 and, for 16-bit types, transpose neither.
#define WGMMA(VARIANT, D, TRANSPOSES)                                                          \
  asm volatile("{\n.reg .pred add;\nsetp.ne.b32 add, 1, 0;\n"                                  \
               "wgmma.fence.sync.aligned;\n"                                                   \
               "wgmma.mma_async.sync.aligned." VARIANT " " D ", %4, %5, add, 1, 1" TRANSPOSES ";\n" \
               "wgmma.commit_group.sync.aligned;\n"                                            \
               "wgmma.wait_group.sync.aligned 0;\n}"                                           \
               : "+r"(d[0]), "+r"(d[1]), "+r"(d[2]), "+r"(d[3])                                \
               : "l"(a), "l"(b)                                                                \
               : "memory")
#define WGMMA_FP32(SHAPE, TYPES, TRANSPOSES) WGMMA(SHAPE ".f32." TYPES, "{%0, %1, %2, %3}", TRANSPOSES)
#define WGMMA_EITHER_OUTPUT(SHAPE, TYPES, TRANSPOSES)                                          \
  if (formats.out.type == Type::fp16) WGMMA(SHAPE ".f16." TYPES, "{%0, %1}", TRANSPOSES);      \
  else WGMMA_FP32(SHAPE, TYPES, TRANSPOSES)
#define WGMMA_FP8(A, B) \
  case pairOf(Type::A, Type::B): WGMMA_EITHER_OUTPUT("m64n8k32", #A "." #B, ""); break;

__device__ inline void issueWgmma(const Formats& formats, uint32_t* d, uint64_t a, uint64_t b) {
  switch (pairOf(formats.a.type, formats.b.type)) {
    case pairOf(Type::fp16, Type::fp16): WGMMA_EITHER_OUTPUT("m64n8k16", "f16.f16", ", 0, 0"); break;
    case pairOf(Type::bf16, Type::bf16): WGMMA_FP32("m64n8k16", "bf16.bf16", ", 0, 0"); break;
    case pairOf(Type::tf32, Type::tf32): WGMMA_FP32("m64n8k8", "tf32.tf32", ""); break;
    EACH_FP8_PAIR(WGMMA_FP8)
  }
}
#endif

__global__ void wgmmaKernel(Plan plan, Batch batch) {
#ifdef __CUDA_ARCH_FEAT_SM90_ALL
  __shared__ __align__(128) Cell a[WGMMA_M * CELLS_PER_LINE];
  __shared__ __align__(128) Cell b[WGMMA_N * CELLS_PER_LINE];
  const Tile tile = {plan, batch, int(blockIdx.x)};
  const int thread = threadIdx.x;
  Accumulator<uint32_t> d(tile, thread);
  for (int first = 0; first < batch.k; first += plan.step) {
    stageOperand(tile, Operand::a, WGMMA_M, first, thread, a);
    stageOperand(tile, Operand::b, WGMMA_N, first, thread, b);
    FENCE_SHARED_WRITES();
    __syncthreads();
    issueWgmma(plan.formats, d.registers, wgmmaDescriptor(sharedAddress(a)), wgmmaDescriptor(sharedAddress(b)));
    // Every warp must have read a and b before they are written again.
    __syncthreads();
  }
  d.store(tile, thread);
#else
  lacksInstruction = true;
#endif
}
