// Fragment layouts as the shapes and strides that CUTLASS gives for them (include/cute/atom/mma_traits_sm*.hpp).
// cuda-ref follows the formulas of the PTX ISA, so the two are independent statements of the same facts.
#pragma once
#include <vector>

#include "common/tile.h"

struct Mode {
  int size, stride;
};

// (thread, value) to an offset in a column-major matrix with `lines` rows.
struct Layout {
  int lines;
  std::vector<Mode> threads, values;

  static int count(const std::vector<Mode>& modes) {
    int product = 1;
    for (Mode mode : modes) product *= mode.size;
    return product;
  }

  static int offset(const std::vector<Mode>& modes, int index) {
    int sum = 0;
    for (Mode mode : modes) sum += index % mode.size * mode.stride, index /= mode.size;
    return sum;
  }

  template <class Visit>
  void forEach(Visit visit) const {
    for (int thread = 0; thread < count(threads); thread++) {
      // Volta's eight threads are lanes 0-3 and 16-19.
      int lane = count(threads) == 8 ? offset({{4, 1}, {2, 16}}, thread) : thread;
      for (int value = 0; value < count(values); value++) {
        int at = offset(threads, thread) + offset(values, value);
        visit(lane, value, Place{at % lines, at / lines});
      }
    }
  }
};

struct Layouts {
  Layout a, b, c;
};

inline const Layout WGMMA_ACCUMULATOR = {64, {{4, 128}, {8, 1}, {4, 16}}, {{2, 64}, {2, 8}}};

inline Layouts mmaLayouts(const Plan& plan) {
  const Layout row16x8 = {16, {{4, 32}, {8, 1}}, {{2, 16}, {2, 8}}};
  const Layout row8x8 = {8, {{4, 16}, {8, 1}}, {{2, 8}}};
  if (plan.formats.a.type == Type::fp64) {
    const Layout operand = {8, {{4, 8}, {8, 1}}, {}};
    return {operand, operand, row8x8};
  }
  if (plan.formats.a.type == Type::tf32) {
    return {{16, {{4, 16}, {8, 1}}, {{2, 8}, {2, 64}}}, {8, {{4, 8}, {8, 1}}, {{2, 32}}}, row16x8};
  }
  switch (plan.step) {
    case 4: {
      const Layout operand = {8, {{8, 1}}, {{4, 8}}};
      if (plan.formats.out.type == Type::fp16) return {operand, operand, {8, {{8, 1}}, {{8, 8}}}};
      return {operand, operand, {8, {{2, 1}, {2, 16}, {2, 4}}, {{2, 8}, {2, 2}, {2, 32}}}};
    }
    case 8: return {row16x8, row8x8, row16x8};
    case 16:
      return {{16, {{4, 32}, {8, 1}}, {{2, 16}, {2, 8}, {2, 128}}}, {8, {{4, 16}, {8, 1}}, {{2, 8}, {2, 64}}}, row16x8};
    case 64:
      return {{16, {{4, 128}, {8, 1}}, {{8, 16}, {2, 8}, {2, 512}}}, {8, {{4, 64}, {8, 1}}, {{8, 8}, {2, 256}}}, row16x8};
    default:
      return {{16, {{4, 64}, {8, 1}}, {{4, 16}, {2, 8}, {2, 256}}}, {8, {{4, 32}, {8, 1}}, {{4, 8}, {2, 128}}}, row16x8};
  }
}

// B's positions, and the position that each two bits of metadata are for (mma_traits_sm120_sparse.hpp). For 16 bits
// or more the metadata is one warp's part of that in mma_traits_sm90_gmma_sparse.hpp, and B has twice the registers.
struct SparseLayouts {
  Layout b, metadata;
};

inline SparseLayouts sparseLayouts(const Plan& plan) {
  switch (plan.step) {
    case 8: return {{8, {{4, 8}, {8, 1}}, {{4, 32}}}, {16, {{2, 128}, {2, 0}, {8, 1}}, {{8, 16}, {2, 8}}}};
    case 16: return {{8, {{4, 16}, {8, 1}}, {{2, 8}, {4, 64}}}, {16, {{2, 256}, {2, 0}, {8, 1}}, {{8, 32}, {2, 8}}}};
    case 32: return {{8, {{4, 32}, {8, 1}}, {{4, 8}, {4, 128}}}, {16, {{2, 8}, {2, 512}, {8, 1}}, {{16, 32}}}};
    default: return {{8, {{4, 64}, {8, 1}}, {{8, 8}, {4, 256}}}, {16, {{2, 8}, {2, 1024}, {8, 1}}, {{16, 64}}}};
  }
}

// The line whose scales each lane gives (mma_traits_sm120.hpp).
inline const Layout SCALES_OF_A = {16, {{2, 8}, {2, 0}, {8, 1}}, {}}, SCALES_OF_B = {8, {{4, 0}, {8, 1}}, {}};

// The bit fields of CUTLASS's include/cute/arch/mma_sm90_desc.hpp and mma_sm100_desc.hpp.
struct MatrixDescriptor {
  uint64_t start : 14, : 2, leading : 14, : 2, stride : 14, version : 2, swizzling : 16;
};

struct InstructionDescriptor {
  uint32_t sparseOrSaturated : 4, outType : 2, : 1, aType : 3, bType : 3, negatedOrTransposed : 4, nBy8 : 6, : 1,
      mBy16 : 5, : 1, shift : 2;
};

struct ScaledInstructionDescriptor {
  uint32_t sparse : 3, : 1, bScaleId : 2, : 1, aType : 3, bType : 3, negatedOrTransposed : 4, nBy8 : 6, isUe8m0 : 1,
      mBy16 : 5, aScaleId : 2, isLong : 1;
};
