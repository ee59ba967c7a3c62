// Inner products as a matrix product. Product i of a tile is row i of A, column i of B, and element (i, i)
// of C and D. Whatever the instruction computes off that diagonal is dropped.
#pragma once
#include "format.h"

// The narrowest instruction has 8 columns.
constexpr int PRODUCTS_PER_TILE = 8;

// m8n8k4 is Volta's mma.sync, which Turing has beside its own.
enum class Instruction { wmma, mmaSync, wgmma, tcgen05, m8n8k4 };
enum class Rounding { rne, rz, ru, rd };
enum class Operand { a, b };

// One instruction with its types.
struct Plan {
  Instruction instruction;
  Formats formats;
  int step;           // The instruction's products. A longer product chains it, each d being the next c.
  Rounding rounding;  // Only fp64 through mma.sync has a choice.
};

// `count` rows of k products (a, b, c), and room for each one's d. A sparse a is closed up, and its b is in full.
struct Batch {
  const Word* rows;
  Word* d;
  int k;
  int count;

  PORTABLE int tiles() const { return (count + PRODUCTS_PER_TILE - 1) / PRODUCTS_PER_TILE; }
};

struct Place {
  int row, column;
};

struct Tile {
  Plan plan;
  Batch batch;
  int index;

  PORTABLE Format format(Operand which) const { return which == Operand::a ? plan.formats.a : plan.formats.b; }

  // Words of the operand for each product.
  PORTABLE int spread(Operand which) const { return which == Operand::a ? 1 : plan.formats.positionsPerProduct(); }

  // Element `slot` of a row of A or of a column of B.
  PORTABLE Word operand(Operand which, int line, int slot) const {
    if (!holds(line)) return 0;
    if (slot >= batch.k * spread(which)) return which == Operand::a ? padding() : 0;
    return wordAt(which, line, slot) & format(which).mask();
  }

  // The scales of the instruction that starts at product `firstSlot`, a byte each from the lowest. Padding has 1.
  PORTABLE uint32_t scales(Operand which, int line, int firstSlot) const {
    uint32_t bytes = 0;
    for (int i = 0; i * plan.formats.group < plan.step; i++) {
      int slot = firstSlot + i * plan.formats.group;
      bool isGiven = holds(line) && slot < batch.k;
      Word scale = isGiven ? wordAt(which, line, slot * spread(which)) >> SCALE_SHIFT & 0xff : plan.formats.unitScale();
      bytes |= uint32_t(scale) << 8 * i;
    }
    return bytes;
  }

  // Which cell of its pattern a stored element of A is in. Padding is in the lowest.
  PORTABLE uint32_t cell(int line, int slot) const {
    if (holds(line) && slot < batch.k) return uint32_t(wordAt(Operand::a, line, slot) >> CELL_SHIFT);
    return slot % (plan.formats.patternLength() / 2) / plan.formats.cellLength();
  }

  PORTABLE Word c(Place at) const { return isResult(at) ? rowOf(at.row)[plan.formats.rowLength(batch.k) - 1] : 0; }

  // Takes the low bits of `bits`.
  PORTABLE void storeD(Place at, Word bits) const {
    if (isResult(at)) batch.d[productOf(at.row)] = bits & plan.formats.out.mask();
  }

  PORTABLE int productOf(int line) const { return index * PRODUCTS_PER_TILE + line; }
  PORTABLE bool holds(int line) const { return line < PRODUCTS_PER_TILE && productOf(line) < batch.count; }
  PORTABLE bool isResult(Place at) const { return at.row == at.column && holds(at.row); }
  PORTABLE const Word* rowOf(int line) const { return batch.rows + int64_t(productOf(line)) * plan.formats.rowLength(batch.k); }
  PORTABLE Word wordAt(Operand which, int line, int slot) const { return rowOf(line)[(which == Operand::a ? 0 : batch.k) + slot]; }

  // fp64 follows IEEE 754, where the zero that changes no sum is -0, or +0 when rounding down.
  // In the other formats a zero product takes no part.
  PORTABLE Word padding() const {
    bool isNegative = plan.formats.a.type == Type::fp64 && plan.rounding != Rounding::rd;
    return isNegative ? plan.formats.a.signBit() : 0;
  }
};
