#include "self-check.h"

#include <cstdlib>
#include <vector>

#include "failure.h"
#include "gpu.h"
#include "names.h"

namespace {

// Several tiles, the last of them short.
constexpr int ROWS = 8 * PRODUCTS_PER_TILE + 3;

Word wordOf(Format format, int value) { return value == 0 ? 0 : roundToFormat(format, value < 0, std::abs(value), 0); }

// ±1 to ±largest.
int drawInteger(Xoshiro& stream, int largest) {
  uint32_t word = stream.next();
  return (word & 1 ? -1 : 1) * int(1 + (word >> 1) % largest);
}

// The cell of its pattern that each stored product is in: any two of four in order, or one of two.
std::vector<int> drawCells(const Formats& formats, Xoshiro& stream, int k) {
  std::vector<int> cells;
  while (int(cells.size()) < k) {
    int low = (stream.next() >> 8) % (formats.patternCells() == 2 ? 2 : 3);
    cells.insert(cells.end(), formats.cellLength(), low);
    if (formats.patternCells() == 4) cells.insert(cells.end(), formats.cellLength(), low + 1 + (stream.next() >> 8) % (3 - low));
  }
  return cells;
}

// Fills `count` words with factors up to 4, which fit fp4, under scales of 1, 2 or 4. Gives their values.
std::vector<int> drawOperand(const Formats& formats, Format format, Xoshiro& stream, Word* words, int count, int group) {
  std::vector<int> values;
  for (int i = 0, exp = 0; i < count; i++) {
    if (formats.isScaled() && i % group == 0) exp = (stream.next() >> 8) % 3;
    Word scale = formats.unitScale() + exp * (formats.scale == Scale::ue8m0 ? 1 : 8);
    int element = drawInteger(stream, 4);
    words[i] = wordOf(format, element) | (formats.isScaled() ? scale << SCALE_SHIFT : 0);
    values.push_back(element * (1 << exp));
  }
  return values;
}

// Fills one row, and gives its sum. B is not zero where a sparse A stores nothing, so a wrong position shows.
int drawRow(const Formats& formats, Xoshiro stream, Word* words, int k) {
  const int spread = formats.positionsPerProduct(), stored = formats.patternLength() / 2;
  int sum = drawInteger(stream, 100);
  words[formats.rowLength(k) - 1] = wordOf(formats.out, sum);
  std::vector<int> a = drawOperand(formats, formats.a, stream, words, k, formats.group);
  std::vector<int> b = drawOperand(formats, formats.b, stream, words + k, k * spread, formats.group * spread);
  std::vector<int> cells = drawCells(formats, stream, k);
  for (int slot = 0; slot < k; slot++) {
    int position = slot;
    if (formats.isSparse) {
      words[slot] |= Word(cells[slot]) << CELL_SHIFT;
      position = slot / stored * 2 * stored + cells[slot] * formats.cellLength() + slot % formats.cellLength();
    }
    sum += a[slot] * b[position];
  }
  return sum;
}

}  // namespace

void selfCheck(const Plan& plan) {
  // Two whole instructions and a padded one. Without scales the sums stay below 2^11, and fit fp16.
  const int k = 2 * plan.step + (plan.formats.isSparse ? plan.formats.patternLength() / 2 : 1);
  const int length = plan.formats.rowLength(k);
  std::vector<Word> rows(ROWS * length), d(ROWS);
  std::vector<int> sums(ROWS);
  for (int row = 0; row < ROWS; row++) sums[row] = drawRow(plan.formats, openStream(0, row, 0), &rows[row * length], k);
  evaluateOnGpu(plan, {rows.data(), d.data(), k, ROWS});
  int wrong = 0;
  for (int row = 0; row < ROWS; row++) {
    // The sign of a zero sum is for the models to predict.
    Word ignored = sums[row] == 0 ? plan.formats.out.signBit() : 0;
    wrong += (d[row] & ~ignored) != wordOf(plan.formats.out, sums[row]);
  }
  if (wrong == 0) return;
  throw Failure{DEVICE_FAILED, "Self-check failed: " + nameOf(plan.instruction) + " on " + inputName(plan.formats) +
                                   variantFlags(plan.formats) + " got " + std::to_string(wrong) + " of " + std::to_string(ROWS) +
                                   " exact sums wrong. Please report this, and try another --instruction."};
}
