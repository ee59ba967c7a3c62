// The entry for inner products whose operands are given: a strip of 8 rows at a time.
import { gather, multiply, wordBytes } from './codec';
import { sumsIn, sumWords } from './fp4';
import {
  FP4,
  formatA,
  formatB,
  formatOut,
  LANES,
  Model,
  SLOT_BYTES,
  SUMS_BYTES,
  WORDS_BYTES,
} from './layout';
import { prepareModel, runModel } from './model';
import { loadOperands, loadSums, PIECE_LENGTH, storeSums } from './operands';

const OPERANDS_B = memory.data(PIECE_LENGTH * SLOT_BYTES, 16);
const WORDS_A = memory.data(PIECE_LENGTH * WORDS_BYTES, 16);
const WORDS_B = memory.data(PIECE_LENGTH * WORDS_BYTES, 16);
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
      const atA = a + (row * k + first) * wordBytes(formatA);
      const atB = b + (row * k + first) * wordBytes(formatB);
      if (model.kind === FP4) {
        gather(formatA, atA, lanes, k, length, 1, WORDS_A);
        gather(formatB, atB, lanes, k, length, 1, WORDS_B);
        sumWords(WORDS_A, WORDS_B, length, terms + sumsIn(first) * SLOT_BYTES);
      } else {
        const slots = terms + first * SLOT_BYTES;
        loadOperands(model, formatA, atA, lanes, k, length, 1, slots);
        loadOperands(model, formatB, atB, lanes, k, length, 1, OPERANDS_B);
        multiply(slots, OPERANDS_B, length);
      }
    }
    loadSums(c + row * wordBytes(formatOut), lanes, SUMS);
    runModel(model, terms, 1, model.kind === FP4 ? sumsIn(k) : k, 0, 0, SUMS);
    storeSums(model, SUMS, lanes, c + row * wordBytes(formatOut));
  }
}
