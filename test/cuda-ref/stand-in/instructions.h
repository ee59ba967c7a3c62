// Each kernel of cuda-ref on the CPU: its real packing code feeds an instruction that reads registers and
// shared memory through layouts.h.
#pragma once
#include <cassert>

#include "arithmetic.h"
#include "common/descriptors.h"
#include "common/fragments.h"
#include "host/names.h"
#include "layouts.h"

struct Matrices {
  Word a[TCGEN05_M][128], b[TCGEN05_N][128];

  // Only the diagonal is worth its time. The rest is spoilt, so that no kernel can rely on it.
  Word element(int capability, const Plan& plan, Place at, Word c) const {
    if (at.row != at.column) return 0x5555;
    return innerProduct(capability, plan, a[at.row], b[at.column], c);
  }
};

// Registers as an array of elements of `bits` bits, lowest first.
inline Word elementOf(const void* registers, int bits, int index) {
  Word word = 0;
  std::memcpy(&word, static_cast<const char*>(registers) + index * bits / 8, bits / 8);
  return word;
}

template <class Register>
void accumulate(int capability, const Plan& plan, const Layout& layout, const Matrices& matrices,
                std::vector<Accumulator<Register>>& threads) {
  int bits = plan.formats.out.width();
  layout.forEach([&](int thread, int value, Place at) {
    Word d = matrices.element(capability, plan, at, elementOf(threads[thread].registers, bits, value));
    std::memcpy(reinterpret_cast<char*>(threads[thread].registers) + value * bits / 8, &d, bits / 8);
  });
}

template <class Register, class Step>
void withAccumulators(const Tile& tile, int count, Step step) {
  std::vector<Accumulator<Register>> threads;
  for (int thread = 0; thread < count; thread++) threads.emplace_back(tile, thread);
  for (int first = 0; first < tile.batch.k; first += tile.plan.step) step(first, threads);
  for (int thread = 0; thread < count; thread++) threads[thread].store(tile, thread);
}

template <class Register>
void runMmaSync(int capability, const Tile& tile, bool swapsRegisters) {
  const Layouts layouts = mmaLayouts(tile.plan);
  withAccumulators<Register>(tile, 32, [&](int first, auto& threads) {
    Matrices matrices;
    for (Operand which : {Operand::a, Operand::b}) {
      bool isA = which == Operand::a;
      Register registers[32][4];
      for (int lane = 0; lane < 32; lane++) {
        for (int i = 0; i < 4; i++) {
          registers[lane][isA && swapsRegisters ? i ^ 2 : i] = Register(operandRegister(tile, which, lane, i, first));
        }
      }
      Format format = tile.format(which);
      (isA ? layouts.a : layouts.b).forEach([&](int lane, int value, Place at) {
        Word word = elementOf(registers[lane], std::max(format.width(), 8), value);
        (isA ? matrices.a : matrices.b)[at.row][at.column] = format.width() == 4 ? word >> 2 : word;
      });
    }
    accumulate(capability, tile.plan, layouts.c, matrices, threads);
  });
}

// Stages both operands, then reads their first lines back as the descriptors say.
inline Matrices throughSharedMemory(const Tile& tile, const Formats& formats, int m, int n, int first) {
  static Cell memory[1024];
  bool isTcgen05 = tile.plan.instruction == Instruction::tcgen05;
  Matrices matrices;
  for (Operand which : {Operand::a, Operand::b}) {
    bool isA = which == Operand::a;
    uint32_t address = isA ? 0x400 : 0x2480;
    for (int thread = 0; thread < WARPGROUP_THREADS; thread++) {
      stageOperand(tile, which, isA ? m : n, first, thread, memory + address / 16);
    }
    uint64_t bits = isTcgen05 ? tcgen05Descriptor(address) : wgmmaDescriptor(address);
    MatrixDescriptor descriptor;
    std::memcpy(&descriptor, &bits, sizeof bits);
    assert(descriptor.version == isTcgen05 && descriptor.swizzling == 0);
    int width = (isA ? formats.a : formats.b).width(), perCell = formats.isFp4Unit() ? 32 : 128 / std::max(width, 8);
    const Layout cells = {1, {{8, 1}, {32, int(descriptor.stride)}}, {{2, int(descriptor.leading)}}};
    for (int line = 0; line < n; line++) {
      for (int slot = 0; slot < 2 * perCell; slot++) {
        unsigned __int128 cell;
        int at = Layout::offset(cells.threads, line) + Layout::offset(cells.values, slot / perCell);
        std::memcpy(&cell, memory + descriptor.start + at, sizeof cell);
        (isA ? matrices.a : matrices.b)[line][slot] = Word(cell >> slot % perCell * width) & ((Word(1) << width) - 1);
      }
    }
  }
  return matrices;
}

inline void runWgmma(int capability, const Tile& tile) {
  withAccumulators<uint32_t>(tile, WARPGROUP_THREADS, [&](int first, auto& threads) {
    Matrices matrices = throughSharedMemory(tile, tile.plan.formats, WGMMA_M, WGMMA_N, first);
    accumulate(capability, tile.plan, WGMMA_ACCUMULATOR, matrices, threads);
  });
}

// wmma and tcgen05 keep C as a plain matrix.
template <class Load>
void runOnDiagonal(int capability, const Tile& tile, const Plan& plan, Load load) {
  Word d[PRODUCTS_PER_TILE];
  for (int i = 0; i < PRODUCTS_PER_TILE; i++) d[i] = tile.c({i, i});
  for (int first = 0; first < tile.batch.k; first += plan.step) {
    Matrices matrices = load(first);
    for (int i = 0; i < PRODUCTS_PER_TILE; i++) d[i] = matrices.element(capability, plan, {i, i}, d[i]);
  }
  for (int i = 0; i < PRODUCTS_PER_TILE; i++) tile.storeD({i, i}, d[i]);
}

inline void runWmma(int capability, const Tile& tile) {
  runOnDiagonal(capability, tile, tile.plan, [&](int first) {
    Matrices matrices;
    for (int line = 0; line < PRODUCTS_PER_TILE; line++) {
      for (int slot = 0; slot < tile.plan.step; slot++) {
        matrices.a[line][slot] = tile.operand(Operand::a, line, first + slot);
        matrices.b[line][slot] = tile.operand(Operand::b, line, first + slot);
      }
    }
    return matrices;
  });
}

// The types and the shape come from the instruction descriptor alone.
inline void runTcgen05(int capability, const Tile& tile) {
  uint32_t bits = tcgen05InstructionDescriptor(tile.plan.formats);
  InstructionDescriptor descriptor;
  std::memcpy(&descriptor, &bits, sizeof bits);
  assert(descriptor.sparseOrSaturated == 0 && descriptor.negatedOrTransposed == 0 && descriptor.shift == 0);
  assert(descriptor.mBy16 * 16 == TCGEN05_M && descriptor.nBy8 * 8 == TCGEN05_N);
  using Names = std::vector<std::string>;
  Names types = tile.plan.step == 32 ? Names{"e4m3", "e5m2", "", "e2m3", "e3m2", "e2m1"} : Names{"fp16", "bf16", "tf32"};
  Plan plan = tile.plan;
  plan.formats = parseFormats(types.at(descriptor.aType) + "," + types.at(descriptor.bType),
                              Names{"fp16", "fp32"}.at(descriptor.outType));
  runOnDiagonal(capability, tile, plan,
                [&](int first) { return throughSharedMemory(tile, plan.formats, TCGEN05_M, TCGEN05_N, first); });
}
