// mma.sync with block scales, and mma.sp with or without them.
#pragma once
#include "../common/fragments.h"
#include "support.cuh"

// Every variant is handed all the operands, and names those that it needs. Each selector is 0.
#define ISSUE(VARIANT, D, REST)                                                                         \
  asm volatile(VARIANT " " D ", {%4, %5, %6, %7}, " REST ";"                                            \
               : "+r"(d[0]), "+r"(d[1]), "+r"(d[2]), "+r"(d[3])                                         \
               : "r"(in.a[0]), "r"(in.a[1]), "r"(in.a[2]), "r"(in.a[3]), "r"(in.b[0]), "r"(in.b[1]),    \
                 "r"(in.b[2]), "r"(in.b[3]), "r"(in.metadata), "r"(in.scalesA), "r"(in.scalesB))
#define FP16_D "{%0, %1}"
#define FP32_D "{%0, %1, %2, %3}"
#define SCALES ", %13, {0, 0}, %14, {0, 0}"

// The metadata is always in order. Only newer toolkits can say so, and the kinds need it.
#if TOOLKIT_VERSION >= 1205
#define MMA_SP "mma.sp::ordered_metadata.sync.aligned."
#else
#define MMA_SP "mma.sp.sync.aligned."
#endif
#define SPARSE(VARIANT, D, MORE) ISSUE(MMA_SP VARIANT, D, "{%8, %9, %10, %11}, " D ", %12, 0" MORE)

#define SPARSE_FP8(A, B) \
  case pairOf(Type::A, Type::B): SPARSE("m16n8k64.row.col.f32." #A "." #B ".f32", FP32_D, ""); return true;
#define SPARSE_F8F6F4(A, B) \
  case pairOf(Type::A, Type::B): SPARSE("m16n8k64.row.col.kind::f8f6f4.f32." #A "." #B ".f32", FP32_D, ""); return true;
#define SPARSE_F8F6F4_FP16_OUTPUT(A, B) \
  case pairOf(Type::A, Type::B): SPARSE("m16n8k64.row.col.kind::f8f6f4.f16." #A "." #B ".f16", FP16_D, ""); return true;

// False if this build has no such instruction.
__device__ inline bool issueSparse(const Formats& formats, uint32_t* d, const Fragments& in) {
#if __CUDA_ARCH__ >= 800
  if (formats.out.type == Type::fp16) {
    switch (pairOf(formats.a.type, formats.b.type)) {
      case pairOf(Type::fp16, Type::fp16): SPARSE("m16n8k32.row.col.f16.f16.f16.f16", FP16_D, ""); return true;
#ifdef HAS_NARROW_MMA
      EACH_FP8_PAIR(SPARSE_F8F6F4_FP16_OUTPUT) EACH_NARROW_PAIR(SPARSE_F8F6F4_FP16_OUTPUT)
#endif
    }
    return false;
  }
  switch (pairOf(formats.a.type, formats.b.type)) {
    case pairOf(Type::fp16, Type::fp16): SPARSE("m16n8k32.row.col.f32.f16.f16.f32", FP32_D, ""); return true;
    case pairOf(Type::bf16, Type::bf16): SPARSE("m16n8k32.row.col.f32.bf16.bf16.f32", FP32_D, ""); return true;
    case pairOf(Type::tf32, Type::tf32): SPARSE("m16n8k16.row.col.f32.tf32.tf32.f32", FP32_D, ""); return true;
#if __CUDA_ARCH__ >= 890 && TOOLKIT_VERSION >= 1204
    EACH_FP8_PAIR(SPARSE_FP8)
#endif
#ifdef HAS_NARROW_MMA
    EACH_NARROW_PAIR(SPARSE_F8F6F4)
#endif
  }
#endif
  return false;
}

#define SCALED(DENSE_SHAPE, SPARSE_SHAPE, REST)                                                           \
  if (formats.isSparse) SPARSE(SPARSE_SHAPE ".row.col.kind::" REST, FP32_D, SCALES);                      \
  else ISSUE("mma.sync.aligned." DENSE_SHAPE ".row.col.kind::" REST, FP32_D, "{%8, %9}, " FP32_D SCALES); \
  return true;
#define SCALED_FP4(KIND, COUNT, SCALE) \
  SCALED("m16n8k64", "m16n8k128", KIND ".block_scale.scale_vec::" COUNT ".f32.e2m1.e2m1.f32." SCALE)
#define SCALED_F8F6F4(A, B)      \
  case pairOf(Type::A, Type::B): \
    SCALED("m16n8k32", "m16n8k64", "mxf8f6f4.block_scale.scale_vec::1X.f32." #A "." #B ".f32.ue8m0")

__device__ inline bool issueScaled(const Formats& formats, uint32_t* d, const Fragments& in) {
#ifdef HAS_NARROW_MMA
  if (formats.kind == Kind::mxf8f6f4) {
    switch (pairOf(formats.a.type, formats.b.type)) { EACH_FP8_PAIR(SCALED_F8F6F4) EACH_NARROW_PAIR(SCALED_F8F6F4) }
    return false;
  }
  if (formats.kind == Kind::mxf4) { SCALED_FP4("mxf4", "2X", "ue8m0") }
  if (formats.scale == Scale::ue4m3) { SCALED_FP4("mxf4nvf4", "4X", "ue4m3") }
  if (formats.group == 32) { SCALED_FP4("mxf4nvf4", "2X", "ue8m0") }
#if TOOLKIT_VERSION >= 1301
  if (formats.group == 16) { SCALED_FP4("mxf4nvf4", "4X", "ue8m0") }
#endif
#endif
  return false;
}

__global__ void mmaScaledSparseKernel(Plan plan, Batch batch) {
#if __CUDA_ARCH__ >= 800
  const Tile tile = {plan, batch, int(blockIdx.x)};
  const Formats& formats = plan.formats;
  const int lane = threadIdx.x;
  Accumulator<uint32_t> d(tile, lane);
  for (int first = 0; first < batch.k; first += plan.step) {
    const Fragments in = fragmentsOf(tile, lane, first);
    __syncwarp();
    bool isIssued = formats.isScaled() ? issueScaled(formats, d.registers, in) : issueSparse(formats, d.registers, in);
    if (!isIssued) lacksInstruction = true;
  }
  d.store(tile, lane);
#else
  lacksInstruction = true;
#endif
}
