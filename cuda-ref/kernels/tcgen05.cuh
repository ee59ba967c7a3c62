// Blackwell's tcgen05: A and B in shared memory, the accumulator and any block scales in tensor memory.
// The fences follow "Canonical synchronization patterns" in the PTX ISA.
#pragma once
#include "../common/descriptors.h"
#include "support.cuh"

#if defined(__CUDA_ARCH_FEAT_SM100_ALL) || defined(__CUDA_ARCH_FEAT_SM101_ALL) || \
    defined(__CUDA_ARCH_FEAT_SM103_ALL) || defined(__CUDA_ARCH_FEAT_SM110_ALL)
#define HAS_TCGEN05

// The least that can be allocated.
constexpr int TENSOR_COLUMNS = 32;

// A barrier that orders tensor memory too.
__device__ inline void syncTensorMemory() {
  asm volatile("tcgen05.fence::before_thread_sync;" ::: "memory");
  __syncthreads();
  asm volatile("tcgen05.fence::after_thread_sync;" ::: "memory");
}

// A warp moves one column of its 32 lanes, a word a thread. An fp16 value is the low half of its word.
__device__ inline void storeColumn(uint32_t address, uint32_t word) {
  __syncwarp();
  asm volatile("tcgen05.st.sync.aligned.32x32b.x1.b32 [%0], {%1};\n"
               "tcgen05.wait::st.sync.aligned;" ::"r"(address), "r"(word) : "memory");
}

__device__ inline uint32_t loadColumn(uint32_t address) {
  uint32_t word;
  __syncwarp();
  asm volatile("tcgen05.ld.sync.aligned.32x32b.x1.b32 {%0}, [%1];\n"
               "tcgen05.wait::ld.sync.aligned;" : "=r"(word) : "r"(address) : "memory");
  return word;
}

#define TCGEN05_MMA(KIND)                                                              \
  asm volatile("{\n.reg .pred add;\nsetp.ne.b32 add, 1, 0;\n"                          \
               "tcgen05.mma.cta_group::1.kind::" KIND " [%0], %1, %2, %3, add;\n}"     \
               ::"r"(d), "l"(a), "l"(b), "r"(tcgen05InstructionDescriptor(formats)) : "memory")

#define TCGEN05_SCALED_MMA(KIND)                                                                   \
  asm volatile("{\n.reg .pred add;\nsetp.ne.b32 add, 1, 0;\n"                                      \
               "tcgen05.mma.cta_group::1.kind::" KIND " [%0], %1, %2, %3, [%4], [%5], add;\n}"     \
               ::"r"(d), "l"(a), "l"(b), "r"(tcgen05InstructionDescriptor(formats)),               \
                 "r"(d + firstScaleColumn(Operand::a)), "r"(d + firstScaleColumn(Operand::b)) : "memory")

// CUDA 12.9 renamed these, and the targets that came with it take only the new names.
#if TOOLKIT_VERSION >= 1209
#define GROUPS_OF_16 ".block_scale.block16"
#define GROUPS_OF_32 ".block_scale.block32"
#else
#define GROUPS_OF_16 ".block_scale.scale_vec::4X"
#define GROUPS_OF_32 ".block_scale.scale_vec::2X"
#endif

__device__ inline void storeScales(const Tile& tile, Operand which, int thread, uint32_t ownLanes, int firstSlot) {
  for (int column = 0; column < SCALE_COLUMNS; column++) {
    storeColumn(ownLanes + firstScaleColumn(which) + column, scaleColumnWord(tile, which, thread, column, firstSlot));
  }
}

// For one thread. The barrier's phase ends when the product is done.
__device__ inline void issueTcgen05(const Formats& formats, uint32_t d, uint64_t a, uint64_t b, uint32_t barrier) {
  if (formats.kind == Kind::mxf8f6f4) TCGEN05_SCALED_MMA("mxf8f6f4.block_scale");
  else if (formats.kind == Kind::mxf4) TCGEN05_SCALED_MMA("mxf4" GROUPS_OF_32);
  else if (formats.isScaled() && formats.group == 32) TCGEN05_SCALED_MMA("mxf4nvf4" GROUPS_OF_32);
  else if (formats.isScaled()) TCGEN05_SCALED_MMA("mxf4nvf4" GROUPS_OF_16);
  else if (formats.a.type == Type::tf32) TCGEN05_MMA("tf32");
  else if (formats.a.width() == 16) TCGEN05_MMA("f16");
  else TCGEN05_MMA("f8f6f4");
  asm volatile("tcgen05.commit.cta_group::1.mbarrier::arrive::one.shared::cluster.b64 [%0];" ::"r"(barrier)
               : "memory");
}

__device__ inline void awaitPhase(uint32_t barrier, uint32_t parity) {
  for (uint32_t isDone = 0; !isDone;) {
    asm volatile("{\n.reg .pred done;\nmbarrier.try_wait.parity.shared::cta.b64 done, [%1], %2;\n"
                 "selp.b32 %0, 1, 0, done;\n}" : "=r"(isDone) : "r"(barrier), "r"(parity) : "memory");
  }
  asm volatile("tcgen05.fence::after_thread_sync;" ::: "memory");
}
#endif

__global__ void tcgen05Kernel(Plan plan, Batch batch) {
#ifdef HAS_TCGEN05
  __shared__ __align__(128) Cell a[TCGEN05_M * CELLS_PER_LINE];
  __shared__ __align__(128) Cell b[TCGEN05_N * CELLS_PER_LINE];
  __shared__ uint64_t barrierState;
  __shared__ uint32_t allocation;
  const Tile tile = {plan, batch, int(blockIdx.x)};
  const int thread = threadIdx.x, warp = thread / WARP_THREADS;
  const uint32_t barrier = sharedAddress(&barrierState);

  if (warp == 0) {
    asm volatile("tcgen05.alloc.cta_group::1.sync.aligned.shared::cta.b32 [%0], %1;\n"
                 "tcgen05.relinquish_alloc_permit.cta_group::1.sync.aligned;"
                 ::"r"(sharedAddress(&allocation)), "n"(TENSOR_COLUMNS) : "memory");
  }
  if (thread == 0) asm volatile("mbarrier.init.shared::cta.b64 [%0], 1;" ::"r"(barrier) : "memory");
  syncTensorMemory();
  // An address has the lane in its high half and the column in its low half.
  const uint32_t d = allocation, ownLanes = d + (warp * WARP_THREADS << 16);

  for (int column = 0; column < TCGEN05_N; column++) {
    storeColumn(ownLanes + column, uint32_t(tile.c({thread, column})));
  }
  for (int first = 0; first < batch.k; first += plan.step) {
    stageOperand(tile, Operand::a, TCGEN05_M, first, thread, a);
    stageOperand(tile, Operand::b, TCGEN05_N, first, thread, b);
    if (plan.formats.isScaled()) {
      storeScales(tile, Operand::a, thread, ownLanes, first);
      storeScales(tile, Operand::b, thread, ownLanes, first);
    }
    FENCE_SHARED_WRITES();
    syncTensorMemory();
    if (thread == 0) {
      issueTcgen05(plan.formats, d, tcgen05Descriptor(sharedAddress(a)), tcgen05Descriptor(sharedAddress(b)),
                   barrier);
    }
    __syncwarp();
    awaitPhase(barrier, first / plan.step % 2);
  }
  for (int column = 0; column < TCGEN05_N; column++) tile.storeD({thread, column}, loadColumn(ownLanes + column));

  syncTensorMemory();
  if (warp == 0) {
    asm volatile("tcgen05.dealloc.cta_group::1.sync.aligned.b32 %0, %1;" ::"r"(d), "n"(TENSOR_COLUMNS) : "memory");
  }
#else
  lacksInstruction = true;
#endif
}
