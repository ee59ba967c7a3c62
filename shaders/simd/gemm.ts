// The entry for AB + C on one region of the result. The host calls `gemmSlab` for each slab, a stretch of k, and the
// sums wait in memory between calls. The lanes are columns of B, and a panel is a few strips of them side by side.
// Each operand is decoded once, and a panel stays in the first-level cache while every row of A passes over it.
import { wordBytes } from './codec';
import { EXPONENTS, formatA, formatB, formatOut, LANES, Model, SLOT_BYTES, SUMS_BYTES } from './layout';
import { prepareModel, runModel } from './model';
import { loadOperands, loadSums, storeSums } from './operands';

export const PANEL_STRIPS = 4;
export const PANEL_COLS = PANEL_STRIPS * LANES;

export function stripsOf(lanes: i32): i32 {
  return (lanes + LANES - 1) / LANES;
}

export function gemmSumsBytes(rows: i32, cols: i32): usize {
  return rows * stripsOf(cols) * SUMS_BYTES;
}

export function gemmScratchBytes(rows: i32, cols: i32, depth: i32): usize {
  return (stripsOf(rows) + min(stripsOf(cols), PANEL_STRIPS)) * depth * SLOT_BYTES;
}

/** The sums go panel by panel, and within one row by row, in the order of their use. */
export function sumsOf(sums: usize, rows: i32, cols: i32, row: i32, col: i32): usize {
  return sums + (rows * (col / LANES) + row * stripsOf(min(cols - col, PANEL_COLS))) * SUMS_BYTES;
}

/** Moves c into the sums, or with `isResult` the sums back as d. */
export function gemmTransfer(
  model: Model,
  rows: i32,
  cols: i32,
  c: usize,
  sums: usize,
  isResult: bool,
): void {
  for (let row = 0; row < rows; row++) {
    for (let col = 0; col < cols; col += PANEL_COLS) {
      const words = c + (row * cols + col) * wordBytes(formatOut);
      const count = min(cols - col, PANEL_COLS);
      if (isResult) storeSums(model, sumsOf(sums, rows, cols, row, col), count, words);
      else loadSums(words, count, sumsOf(sums, rows, cols, row, col));
    }
  }
}

/** Advances the sums over `depth` products from `first`. */
export function gemmSlab(
  model: Model,
  rows: i32,
  cols: i32,
  k: i32,
  first: i32,
  depth: i32,
  a: usize,
  b: usize,
  sums: usize,
  scratch: usize,
): void {
  prepareModel(model);
  const stripBytes: usize = depth * SLOT_BYTES;
  const panel = scratch + stripsOf(rows) * stripBytes;
  for (let row = 0; row < rows; row += LANES) {
    const source = a + (row * k + first) * wordBytes(formatA);
    loadOperands(model, formatA, source, rows - row, k, depth, 1, scratch + (row / LANES) * stripBytes);
  }
  for (let col = 0; col < cols; col += PANEL_COLS) {
    const strips = min(stripsOf(cols - col), PANEL_STRIPS);
    for (let strip = 0; strip < strips; strip++) {
      const left = col + strip * LANES;
      const source = b + (first * cols + left) * wordBytes(formatB);
      loadOperands(model, formatB, source, cols - left, 1, depth, cols, panel + strip * stripBytes);
    }
    for (let row = 0; row < rows; row++) {
      const slots = scratch + (row / LANES) * stripBytes;
      const lane = row % LANES;
      runModel(
        model,
        panel,
        strips,
        depth,
        slots + 8 * lane,
        slots + EXPONENTS + 2 * lane,
        sumsOf(sums, rows, cols, row, col),
      );
    }
  }
}
