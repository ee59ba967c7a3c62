// The entry for inner products whose operands are given: a strip of 8 rows at a time.
import { multiply, wordBytes } from './codec';
import { formatA, formatB, formatOut, LANES, Model, SLOT_BYTES, SUMS_BYTES } from './layout';
import { prepareModel, runModel } from './model';
import { loadOperands, loadSums, PIECE_LENGTH, storeSums } from './operands';

const OPERANDS_B = memory.data(PIECE_LENGTH * SLOT_BYTES, 16);
const SUMS = memory.data(SUMS_BYTES, 16);

export function evaluateScratchBytes(k: i32): usize {
  return k * SLOT_BYTES;
}

/** `c` holds c, and then d. */
export function evaluate(model: Model, count: i32, k: i32, a: usize, b: usize, c: usize, terms: usize): void {
  prepareModel(model);
  for (let row = 0; row < count; row += LANES) {
    const lanes = min(count - row, LANES);
    for (let first = 0; first < k; first += PIECE_LENGTH) {
      const length = min(k - first, PIECE_LENGTH);
      const slots = terms + first * SLOT_BYTES;
      loadOperands(model, formatA, a + (row * k + first) * wordBytes(formatA), lanes, k, length, 1, slots);
      loadOperands(
        model,
        formatB,
        b + (row * k + first) * wordBytes(formatB),
        lanes,
        k,
        length,
        1,
        OPERANDS_B,
      );
      multiply(slots, OPERANDS_B, length);
    }
    loadSums(c + row * wordBytes(formatOut), lanes, SUMS);
    runModel(model, terms, 1, k, 0, 0, SUMS);
    storeSums(SUMS, lanes, c + row * wordBytes(formatOut));
  }
}
