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

}  // namespace

void selfCheck(const Plan& plan) {
  // Two whole instructions and a padded one. Factors up to 4 fit fp4, and the sums stay below 2^11 and fit fp16.
  const int k = 2 * plan.step + 1;
  std::vector<Word> rows(ROWS * (2 * k + 1)), d(ROWS);
  std::vector<int> sums(ROWS);
  for (int row = 0; row < ROWS; row++) {
    Xoshiro stream = openStream(0, row, 0);
    Word* words = &rows[row * (2 * k + 1)];
    sums[row] = drawInteger(stream, 100);
    words[2 * k] = wordOf(plan.formats.out, sums[row]);
    for (int slot = 0; slot < k; slot++) {
      int a = drawInteger(stream, 4), b = drawInteger(stream, 4);
      words[slot] = wordOf(plan.formats.a, a);
      words[k + slot] = wordOf(plan.formats.b, b);
      sums[row] += a * b;
    }
  }
  evaluateOnGpu(plan, {rows.data(), d.data(), k, ROWS});
  int wrong = 0;
  for (int row = 0; row < ROWS; row++) {
    // The sign of a zero sum is for the models to predict.
    Word ignored = sums[row] == 0 ? plan.formats.out.signBit() : 0;
    wrong += (d[row] & ~ignored) != wordOf(plan.formats.out, sums[row]);
  }
  if (wrong == 0) return;
  throw Failure{DEVICE_FAILED, "Self-check failed: " + nameOf(plan.instruction) + " on " + inputName(plan.formats) +
                                   " got " + std::to_string(wrong) + " of " + std::to_string(ROWS) +
                                   " exact sums wrong. Please report this, and try another --instruction."};
}
