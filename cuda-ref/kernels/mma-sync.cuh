// mma.sync, with its operands in registers.
#pragma once
#include "../common/fragments.h"
#include "support.cuh"

// Every variant is handed d (%0 to %7), a (%8 to %11) and b (%12, %13), and names those that it needs.
#define MMA(VARIANT, D, A, B)                                                                                \
  asm volatile("mma.sync.aligned." VARIANT " " D ", " A ", " B ", " D ";"                                    \
               : "+r"(d[0]), "+r"(d[1]), "+r"(d[2]), "+r"(d[3]), "+r"(d[4]), "+r"(d[5]), "+r"(d[6]), "+r"(d[7]) \
               : "r"(a[0]), "r"(a[1]), "r"(a[2]), "r"(a[3]), "r"(b[0]), "r"(b[1]))
#define D2 "{%0, %1}"
#define D4 "{%0, %1, %2, %3}"
#define D8 "{%0, %1, %2, %3, %4, %5, %6, %7}"
#define A2 "{%8, %9}"
#define A4 "{%8, %9, %10, %11}"
#define B1 "{%12}"
#define B2 "{%12, %13}"

#define MMA_EITHER_OUTPUT(SHAPE, TYPES, A, B)                  \
  if (isHalfOut) MMA(SHAPE ".f16." TYPES ".f16", D2, A, B);    \
  else MMA(SHAPE ".f32." TYPES ".f32", D4, A, B);              \
  return true;

#define MMA_FP8(A, B) \
  case pairOf(Type::A, Type::B): MMA_EITHER_OUTPUT("m16n8k32.row.col", #A "." #B, A4, B2)
#define MMA_FP8_FP32_OUTPUT(A, B)                                                     \
  case pairOf(Type::A, Type::B):                                                      \
    if (!isHalfOut) MMA("m16n8k32.row.col.f32." #A "." #B ".f32", D4, A4, B2);        \
    return !isHalfOut;
#define MMA_F8F6F4(A, B) \
  case pairOf(Type::A, Type::B): MMA_EITHER_OUTPUT("m16n8k32.row.col.kind::f8f6f4", #A "." #B, A4, B2)

// False if this build has no such instruction.
__device__ inline bool issueMma(const Plan& plan, uint32_t* d, const uint32_t* a, const uint32_t* b) {
  const bool isHalfOut = plan.formats.out.type == Type::fp16;
  switch (pairOf(plan.formats.a.type, plan.formats.b.type)) {
    case pairOf(Type::fp16, Type::fp16):
#if __CUDA_ARCH__ < 800
      if (plan.step == 4) {
        if (isHalfOut) MMA("m8n8k4.row.col.f16.f16.f16.f16", D4, A2, B2);
        else MMA("m8n8k4.row.col.f32.f16.f16.f32", D8, A2, B2);
        return true;
      }
#endif
#if __CUDA_ARCH__ == 750
      if (plan.step == 8) { MMA_EITHER_OUTPUT("m16n8k8.row.col", "f16.f16", A2, B1) }
#elif __CUDA_ARCH__ >= 800
      if (plan.step == 16) { MMA_EITHER_OUTPUT("m16n8k16.row.col", "f16.f16", A4, B2) }
#endif
      return false;
#if __CUDA_ARCH__ >= 800
    case pairOf(Type::bf16, Type::bf16): MMA("m16n8k16.row.col.f32.bf16.bf16.f32", D4, A4, B2); return true;
    case pairOf(Type::tf32, Type::tf32): MMA("m16n8k8.row.col.f32.tf32.tf32.f32", D4, A4, B2); return true;
#endif
#if __CUDA_ARCH__ >= 890 && TOOLKIT_VERSION >= 1208
    EACH_FP8_PAIR(MMA_FP8)
#elif __CUDA_ARCH__ >= 890 && TOOLKIT_VERSION >= 1204
    EACH_FP8_PAIR(MMA_FP8_FP32_OUTPUT)
#endif
#ifdef HAS_NARROW_MMA
    EACH_NARROW_PAIR(MMA_F8F6F4)
#endif
    default: return false;
  }
}

#define MMA_FP64(MODE, SUFFIX)                                                                             \
  case Rounding::MODE:                                                                                     \
    asm volatile("mma.sync.aligned.m8n8k4.row.col.f64.f64.f64.f64." SUFFIX " {%0, %1}, {%2}, {%3}, {%0, %1};" \
                 : "+l"(d[0]), "+l"(d[1])                                                                  \
                 : "l"(a[0]), "l"(b[0]));                                                                  \
    return true;

__device__ inline bool issueMma(const Plan& plan, uint64_t* d, const uint64_t* a, const uint64_t* b) {
#if __CUDA_ARCH__ >= 800
  switch (plan.rounding) { MMA_FP64(rne, "rn") MMA_FP64(rz, "rz") MMA_FP64(ru, "rp") MMA_FP64(rd, "rm") }
#endif
  return false;
}

template <class Register>
__global__ void mmaSyncKernel(Plan plan, Batch batch) {
  const Tile tile = {plan, batch, int(blockIdx.x)};
  const int lane = threadIdx.x;
  Accumulator<Register> d(tile, lane);
  for (int first = 0; first < batch.k; first += plan.step) {
    Register a[4], b[2];
    for (int i = 0; i < 4; i++) a[i] = Register(operandRegister(tile, Operand::a, lane, i, first));
    for (int i = 0; i < 2; i++) b[i] = Register(operandRegister(tile, Operand::b, lane, i, first));
    __syncwarp();
    if (!issueMma(plan, d.registers, a, b)) lacksInstruction = true;
  }
  d.store(tile, lane);
}
