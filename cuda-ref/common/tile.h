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
  int step;           // The instruction's k. A longer product chains it, each d being the next c.
  Rounding rounding;  // Only fp64 through mma.sync has a choice.
};

// `count` rows of 2k+1 words (a, b, c), and room for each one's d.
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

  // Element `slot` of a row of A or of a column of B.
  PORTABLE Word operand(Operand which, int line, int slot) const {
    if (!holds(line)) return 0;
    if (slot >= batch.k) return which == Operand::a ? padding() : 0;
    return rowOf(line)[which == Operand::a ? slot : batch.k + slot];
  }

  PORTABLE Word c(Place at) const { return isResult(at) ? rowOf(at.row)[2 * batch.k] : 0; }

  // Takes the low bits of `bits`.
  PORTABLE void storeD(Place at, Word bits) const {
    if (isResult(at)) batch.d[productOf(at.row)] = bits & plan.formats.out.mask();
  }

  PORTABLE int productOf(int line) const { return index * PRODUCTS_PER_TILE + line; }
  PORTABLE bool holds(int line) const { return line < PRODUCTS_PER_TILE && productOf(line) < batch.count; }
  PORTABLE bool isResult(Place at) const { return at.row == at.column && holds(at.row); }
  PORTABLE const Word* rowOf(int line) const { return batch.rows + int64_t(productOf(line)) * (2 * batch.k + 1); }

  // fp64 follows IEEE 754, where the zero that changes no sum is -0, or +0 when rounding down.
  // In the other formats a zero product takes no part.
  PORTABLE Word padding() const {
    bool isNegative = plan.formats.a.type == Type::fp64 && plan.rounding != Rounding::rd;
    return isNegative ? plan.formats.a.signBit() : 0;
  }
};
