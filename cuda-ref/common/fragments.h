// Which thread's registers hold which elements, for mma.sync and for the accumulator of wgmma.
// See "Matrix Fragments" in the PTX ISA. A is row-major and B column-major.
#pragma once
#include "tile.h"

// Volta's m8n8k4 has layouts of its own: the warp computes four 8×8 products, each on lanes 4q to 4q+3 and
// 4q+16 to 4q+19. They are numbered here as rows 8q to 8q+7 of one product.
PORTABLE bool isQuadPair(const Plan& plan) { return plan.formats.a.type == Type::fp16 && plan.step == 4; }
PORTABLE int quadPairLine(int lane) { return lane % 4 + lane / 16 * 4; }
PORTABLE int quadPairFirstRow(int lane) { return lane / 4 % 4 * 8; }

// Registers have 32 bits, or 64 for fp64.
PORTABLE int elementsPerRegister(Format format) { return format.width() == 64 ? 1 : 32 / format.containerBits(); }

// Register `index` of a lane's fragment, for the instruction that starts at product `firstSlot`.
// What a sparse A stores lies as a dense A does, and its B goes on into two more registers.
PORTABLE Word operandRegister(const Tile& tile, Operand which, int lane, int index, int firstSlot) {
  Format format = tile.format(which);
  bool isPacked = tile.plan.formats.isFp4Unit();
  int elements = isPacked ? 8 : elementsPerRegister(format), stride = isPacked ? 4 : format.containerBits();
  bool isA = which == Operand::a;
  int line = lane / 4 + (isA ? index % 2 * 8 : 0);
  int slot = (lane % 4 + (isA ? index / 2 : index) * 4) * elements;
  if (isQuadPair(tile.plan)) {
    line = quadPairLine(lane) + (isA ? quadPairFirstRow(lane) : 0);
    slot = index * elements;
  }
  // With a byte to itself fp4 lies in the middle, and fp6 at the bottom.
  int offset = format.type == Type::e2m1 && !isPacked ? 2 : 0;
  Word bits = 0;
  for (int i = 0; i < elements; i++) {
    bits |= tile.operand(which, line, firstSlot * tile.spread(which) + slot + i) << (i * stride + offset);
  }
  return bits;
}

// See "Block Scaling" in the PTX ISA. With selectors of 0, the first two lanes of each four give the scales of A's
// rows g and g + 8, and the first gives those of B's column g.
PORTABLE uint32_t scaleRegister(const Tile& tile, Operand which, int lane, int firstSlot) {
  return tile.scales(which, lane / 4 + (which == Operand::a ? lane % 2 * 8 : 0), firstSlot);
}

// See "Sparse matrix storage" in the PTX ISA. Four bits name the two stored cells of a pattern, the lower first.
// A tf32 element counts as two cells.
PORTABLE uint32_t patternBits(const Tile& tile, int line, int pattern) {
  int stored = tile.plan.formats.patternLength() / 2;
  uint32_t low = tile.cell(line, pattern * stored), high = tile.cell(line, (pattern + 1) * stored - 1);
  return tile.plan.formats.a.type == Type::tf32 ? (low ? 0b1110 : 0b0100) : low | high << 2;
}

// A lane's eight patterns, for a selector of 0. Of 16 bits or more, it has four of row g and then four of row g + 8.
// Of narrower types it has eight of one row.
PORTABLE uint32_t metadataRegister(const Tile& tile, int lane, int firstSlot) {
  int firstPattern = firstSlot / (tile.plan.formats.patternLength() / 2);
  bool isWide = tile.plan.formats.a.width() > 8;
  uint32_t bits = 0;
  for (int i = 0; i < 8; i++) {
    int line = lane / 4 + (isWide ? i / 4 : lane % 2) * 8;
    int pattern = isWide ? lane % 2 * 4 + i % 4 : lane % 4 / 2 * 8 + i;
    bits |= patternBits(tile, line, firstPattern + pattern) << 4 * i;
  }
  return bits;
}

// One lane's operands of a block-scaled or sparse instruction.
struct Fragments {
  uint32_t a[4], b[4], metadata, scalesA, scalesB;
};

PORTABLE Fragments fragmentsOf(const Tile& tile, int lane, int firstSlot) {
  Fragments in = {};
  for (int i = 0; i < 4; i++) {
    in.a[i] = uint32_t(operandRegister(tile, Operand::a, lane, i, firstSlot));
    in.b[i] = uint32_t(operandRegister(tile, Operand::b, lane, i, firstSlot));
  }
  if (tile.plan.formats.isSparse) in.metadata = metadataRegister(tile, lane, firstSlot);
  if (tile.plan.formats.isScaled()) {
    in.scalesA = scaleRegister(tile, Operand::a, lane, firstSlot);
    in.scalesB = scaleRegister(tile, Operand::b, lane, firstSlot);
  }
  return in;
}

PORTABLE int accumulatorElements(const Plan& plan) {
  return isQuadPair(plan) ? 8 : plan.formats.out.type == Type::fp64 ? 2 : 4;
}

// In wgmma, each further warp holds 16 further rows.
PORTABLE Place accumulatorPlace(const Plan& plan, int thread, int element) {
  int lane = thread % 32;
  if (!isQuadPair(plan)) return {thread / 32 * 16 + element / 2 * 8 + lane / 4, lane % 4 * 2 + element % 2};
  if (plan.formats.out.type == Type::fp16) return {quadPairFirstRow(lane) + quadPairLine(lane), element};
  return {quadPairFirstRow(lane) + lane / 16 * 4 + (element & 2) + (lane & 1),
          (element & 4) + (lane & 2) + (element & 1)};
}

// One thread's part of C, and later of D.
template <class Register>
struct Accumulator {
  Register registers[8] = {};

  PORTABLE Accumulator(const Tile& tile, int thread) {
    int packed = elementsPerRegister(tile.plan.formats.out);
    for (int i = 0; i < accumulatorElements(tile.plan); i++) {
      registers[i / packed] |= Register(tile.c(accumulatorPlace(tile.plan, thread, i)) << (i % packed * 16));
    }
  }

  PORTABLE void store(const Tile& tile, int thread) const {
    int packed = elementsPerRegister(tile.plan.formats.out);
    for (int i = 0; i < accumulatorElements(tile.plan); i++) {
      tile.storeD(accumulatorPlace(tile.plan, thread, i), registers[i / packed] >> (i % packed * 16));
    }
  }
};
