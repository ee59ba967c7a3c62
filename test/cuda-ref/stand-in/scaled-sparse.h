// The block-scaled and sparse kernels on the CPU, in the manner of instructions.h.
#pragma once
#include "instructions.h"

// Puts each of a line's scales above the elements that it covers.
inline void addScales(const Plan& plan, Word* line, uint32_t bytes) {
  for (int slot = 0; slot < plan.step; slot++) {
    line[slot] = (line[slot] & 0xff) | (bytes >> slot / plan.formats.group * 8 & 0xff) << 8;
  }
}

inline Word registerElement(const Formats& formats, Format format, const uint32_t* registers, int index) {
  if (formats.isFp4Unit()) return registers[index / 8] >> index % 8 * 4 & 15;
  return elementOf(registers, std::max(format.width(), 8), index) >> (format.width() == 4 ? 2 : 0);
}

// Closes up each column of B as the metadata of the same row of A says.
inline void selectStored(const Plan& plan, const Fragments* lanes, Matrices& matrices) {
  const Matrices full = matrices;
  const int length = plan.formats.patternLength(), cell = plan.formats.cellLength();
  sparseLayouts(plan).metadata.forEach([&](int lane, int value, Place at) {
    uint32_t nibble = lanes[lane].metadata >> value / 2 * 4 & 15, index = nibble >> value % 2 * 2 & 3;
    assert(length == 2 ? nibble == 0b0100 || nibble == 0b1110 : (nibble & 3) < nibble >> 2);
    int position = at.column / length * length + (length == 2 ? index / 2 : index * cell);
    if (at.row < 8) std::copy_n(&full.b[at.row][position], cell, &matrices.b[at.row][at.column / 2]);
  });
}

inline void runMmaScaledSparse(int capability, const Tile& tile, bool swapsLanes) {
  const Plan& plan = tile.plan;
  const Formats& formats = plan.formats;
  const Layouts layouts = mmaLayouts(plan);
  withAccumulators<uint32_t>(tile, 32, [&](int first, auto& threads) {
    Fragments lanes[32];
    for (int lane = 0; lane < 32; lane++) {
      lanes[lane] = fragmentsOf(tile, lane, first);
      if (!swapsLanes) continue;
      Fragments other = fragmentsOf(tile, lane ^ 1, first);
      lanes[lane].metadata = other.metadata, lanes[lane].scalesA = other.scalesA;
    }
    Matrices matrices;
    layouts.a.forEach([&](int lane, int value, Place at) {
      matrices.a[at.row][at.column] = registerElement(formats, formats.a, lanes[lane].a, value);
    });
    (formats.isSparse ? sparseLayouts(plan).b : layouts.b).forEach([&](int lane, int value, Place at) {
      matrices.b[at.row][at.column] = registerElement(formats, formats.b, lanes[lane].b, value);
    });
    if (formats.isSparse) selectStored(plan, lanes, matrices);
    if (formats.isScaled()) {
      SCALES_OF_A.forEach([&](int lane, int, Place at) { addScales(plan, matrices.a[at.row], lanes[lane].scalesA); });
      SCALES_OF_B.forEach([&](int lane, int, Place at) { addScales(plan, matrices.b[at.row], lanes[lane].scalesB); });
    }
    accumulate(capability, plan, layouts.c, matrices, threads);
  });
}

// The types and the format of the scales come from the instruction descriptor alone.
inline void runScaledTcgen05(int capability, const Tile& tile) {
  uint32_t bits = tcgen05InstructionDescriptor(tile.plan.formats);
  ScaledInstructionDescriptor descriptor;
  std::memcpy(&descriptor, &bits, sizeof bits);
  assert(!descriptor.sparse && !descriptor.negatedOrTransposed && !descriptor.isLong);
  assert(!descriptor.aScaleId && !descriptor.bScaleId);
  assert(descriptor.mBy16 * 16 == TCGEN05_M && descriptor.nBy8 * 8 == TCGEN05_N);
  using Names = std::vector<std::string>;
  Plan plan = tile.plan;
  Names types = plan.formats.isFp4Unit() ? Names{"", "e2m1"} : Names{"e4m3", "e5m2", "", "e2m3", "e3m2", "e2m1"};
  Formats elements = parseFormats(types.at(descriptor.aType) + "," + types.at(descriptor.bType), "");
  plan.formats.a = elements.a, plan.formats.b = elements.b;
  plan.formats.scale = descriptor.isUe8m0 ? Scale::ue8m0 : Scale::ue4m3;
  runOnDiagonal(capability, tile, plan, [&](int first) {
    Matrices matrices = throughSharedMemory(tile, plan.formats, TCGEN05_M, TCGEN05_N, first);
    for (int line = 0; line < PRODUCTS_PER_TILE; line++) {
      // Every quarter of the lanes must have a copy, so each line reads another's.
      int lane = line % 4 * 32 + line;
      addScales(plan, matrices.a[line], scaleColumnWord(tile, Operand::a, lane, 0, first));
      addScales(plan, matrices.b[line], scaleColumnWord(tile, Operand::b, lane, 0, first));
    }
    return matrices;
  });
}
