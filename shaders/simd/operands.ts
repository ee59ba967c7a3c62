// Moves the host's arrays of words into strips, and results back, for evaluate.ts and gemm.ts.
import { decode, encode, finishOperands, gather, wordBytes } from './codec';
import { Format, formatOut, LANES, Model, SLOT_BYTES, WORDS_BYTES } from './layout';
import { applyScales, isScaled } from './scales';

/** The slots decoded at a time, so that a fixed buffer serves any k. */
export const PIECE_LENGTH = 64;
const WORDS = memory.data(PIECE_LENGTH * WORDS_BYTES, 16);

/** From `count` strips of words to as many slots. */
export function operandsOf(model: Model, format: Format, words: usize, count: i32, slots: usize): void {
  decode(format, words, WORDS_BYTES, count, slots);
  finishOperands(model, format, slots, count);
  if (isScaled(format)) applyScales(words, count, slots);
}

/** Fills `count` slots of one strip. In the source, lanes are `laneStep` words apart and slots `slotStep`. */
export function loadOperands(
  model: Model,
  format: Format,
  source: usize,
  lanes: i32,
  laneStep: usize,
  count: i32,
  slotStep: usize,
  slots: usize,
): void {
  for (let first = 0; first < count; first += PIECE_LENGTH) {
    const length = min(count - first, PIECE_LENGTH);
    gather(format, source + first * slotStep * wordBytes(format), lanes, laneStep, length, slotStep, WORDS);
    operandsOf(model, format, WORDS, length, slots + first * SLOT_BYTES);
  }
}

/** `count` consecutive words of c, into strips of sums. */
export function loadSums(source: usize, count: i32, sums: usize): void {
  for (let first = 0; first < count; first += LANES) {
    gather(formatOut, source + first * wordBytes(formatOut), count - first, 1, 1, 0, WORDS);
    decode(formatOut, WORDS, 0, 1, sums + 8 * first);
  }
}

export function storeSums(model: Model, sums: usize, count: i32, target: usize): void {
  for (let first = 0; first < count; first += LANES) {
    encode(model, sums + 8 * first, LANES, WORDS);
    for (let lane = 0; lane < min(count - first, LANES); lane++) {
      const word = load<u32>(WORDS + 4 * lane);
      if (formatOut.width === 16) store<u16>(target + 2 * (first + lane), word);
      else store<u32>(target + 4 * (first + lane), word);
    }
  }
}
