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

// Register `index` of a lane's fragment, for the instruction that starts at `firstSlot`.
PORTABLE Word operandRegister(const Tile& tile, Operand which, int lane, int index, int firstSlot) {
  Format format = tile.format(which);
  int elements = elementsPerRegister(format);
  bool isA = which == Operand::a;
  int line = lane / 4 + (isA ? index % 2 * 8 : 0);
  int slot = (lane % 4 + (isA ? index / 2 : index) * 4) * elements;
  if (isQuadPair(tile.plan)) {
    line = quadPairLine(lane) + (isA ? quadPairFirstRow(lane) : 0);
    slot = index * elements;
  }
  // fp4 lies in the middle of its byte, and fp6 at the bottom.
  int offset = format.type == Type::e2m1 ? 2 : 0;
  Word bits = 0;
  for (int i = 0; i < elements; i++) {
    bits |= tile.operand(which, line, firstSlot + slot + i) << (i * format.containerBits() + offset);
  }
  return bits;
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
