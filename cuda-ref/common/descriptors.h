// How wgmma and tcgen05 find their operands in shared memory: K-major and without swizzling.
// See "Shared Memory Matrix Layout" and "Matrix Descriptors" in the PTX ISA.
//
// One instruction reads two 16-byte cells from each row of A and column of B. The first cells of 8 lines lie
// together, then their second cells (the leading offset), then the next 8 lines (the stride offset).
#pragma once
#include "tile.h"

constexpr int WARPGROUP_THREADS = 128;
constexpr int WGMMA_M = 64, WGMMA_N = 8;
// At this M, row i of D is lane i of tensor memory.
constexpr int TCGEN05_M = 128, TCGEN05_N = 16;

constexpr int CELLS_PER_LINE = 2;
constexpr int LEADING_BYTES = 128, STRIDE_BYTES = 256;

struct alignas(16) Cell {
  uint64_t low, high;
};

// Elements lie end to end from bit 0, so 16 of fp6 or fp4 leave the top 32 or 64 bits as padding. mxf4 and mxf4nvf4 have 32.
PORTABLE Cell packCell(const Tile& tile, Operand which, int line, int firstSlot) {
  int width = tile.format(which).width();
  Cell cell = {0, 0};
  for (int i = 0; i < tile.plan.step / CELLS_PER_LINE; i++) {
    Word word = tile.operand(which, line, firstSlot + i);
    int bit = i * width;
    if (bit < 64) cell.low |= word << bit;
    if (bit + width > 64) cell.high |= bit < 64 ? word >> (64 - bit) : word << (bit - 64);
  }
  return cell;
}

// One thread's share of writing an operand of `lines` lines.
PORTABLE void stageOperand(const Tile& tile, Operand which, int lines, int firstSlot, int thread, Cell* shared) {
  for (int i = thread; i < lines * CELLS_PER_LINE; i += WARPGROUP_THREADS) {
    int line = i / CELLS_PER_LINE, half = i % CELLS_PER_LINE;
    int bytes = line / 8 * STRIDE_BYTES + half * LEADING_BYTES;
    int slot = firstSlot + half * tile.plan.step / CELLS_PER_LINE;
    shared[bytes / sizeof(Cell) + line % 8] = packCell(tile, which, line, slot);
  }
}

// Bits 0-13 hold the address, 16-29 the leading offset and 32-45 the stride offset, all in cells.
PORTABLE uint64_t wgmmaDescriptor(uint32_t sharedAddress) {
  return (sharedAddress & 0x3ffff) >> 4 | uint64_t(LEADING_BYTES >> 4) << 16 | uint64_t(STRIDE_BYTES >> 4) << 32;
}

// The same, with a version of 1 in bits 46-48.
PORTABLE uint64_t tcgen05Descriptor(uint32_t sharedAddress) {
  return wgmmaDescriptor(sharedAddress) | uint64_t(1) << 46;
}

// Each kind of tcgen05.mma numbers its own types.
PORTABLE uint32_t tcgen05TypeCode(Type type) {
  switch (type) {
    case Type::bf16:
    case Type::e5m2: return 1;
    case Type::tf32: return 2;
    case Type::e2m3: return 3;
    case Type::e3m2: return 4;
    case Type::e2m1: return 5;
    default: return 0;
  }
}

// Dense, K-major and not negated. A block-scaled kind has no output type, and its scales begin at byte 0.
PORTABLE uint32_t tcgen05InstructionDescriptor(const Formats& formats) {
  uint32_t types = formats.isFp4Unit() ? 1 << 7 | 1 << 10
                                       : tcgen05TypeCode(formats.a.type) << 7 | tcgen05TypeCode(formats.b.type) << 10;
  uint32_t own = formats.isScaled() ? uint32_t(formats.scale == Scale::ue8m0) << 23
                                    : uint32_t(formats.out.type == Type::fp32) << 4;
  return own | types | (TCGEN05_N >> 3) << 17 | (TCGEN05_M >> 4) << 24;
}

// Columns of tensor memory after D's: four for A's scales, then four for B's.
constexpr int SCALE_COLUMNS = 4;
PORTABLE int firstScaleColumn(Operand which) { return TCGEN05_N + (which == Operand::a ? 0 : SCALE_COLUMNS); }

// See "Scale Factor A ID" in the PTX ISA. Line i is in lane i mod 32 of column i / 32, and each 32 lanes repeat that.
PORTABLE uint32_t scaleColumnWord(const Tile& tile, Operand which, int lane, int column, int firstSlot) {
  return tile.scales(which, column * 32 + lane % 32, firstSlot);
}
