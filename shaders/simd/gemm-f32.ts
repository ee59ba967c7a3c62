// A faster gemm.ts, in f32 lanes, for models that cut as GPUs do and numbers far from f32's underflow and overflow.
// The model, A, c and each slab of B have a guard. From the first that fails, gemm.ts takes over.
// The sums are rows of f32, padded to whole panels.
import { wordBytes } from './codec';
import { storeScaled } from './lanes';
import { BLOCK, formatA, formatB, formatOut, isFnuz, LANES, Model, RNE, RZ, SUMS_BYTES } from './layout';
import { loadSums, storeSums } from './operands';
import { preparePanelBlocks, runPanelBlocks } from './panel-block';
import { LOWEST_TOP } from './panel-tops';
import {
  areInRange,
  GROUP_LANES,
  HIGHEST_OPERAND_EXP,
  LOWEST_OPERAND_EXP,
  loadGroup,
  loadRows,
  PANEL_DEPTH,
  PANEL_LANES,
  PANEL_SUMS_BYTES,
  ROW_BYTES,
} from './panels';

/** Above this, the start of a short sum (panel-short.ts) could overflow. No product is large enough to raise a sum here. */
const HIGHEST_C_EXP = 111;
/** fp16 sums pass through this on their way from and to words. */
const STRIP = memory.data(SUMS_BYTES, 16);

function panelsOf(cols: i32): i32 {
  return (cols + PANEL_LANES - 1) / PANEL_LANES;
}

/** The depth of a slab, or 0 if the model is not for f32 lanes. */
export function floatSlabDepth(model: Model): i32 {
  // panels.ts would read their NaN as -0.
  if (isFnuz(formatA)) return 0;
  const rounds =
    formatOut.width === 16 ? model.rounding === RNE && !model.flushesOutputs : model.rounding === RZ;
  const cuts = model.kind === BLOCK && model.alignRounding === RZ && !model.normalises;
  // Two aligned products must add within an i32, and a top exponent must fit a byte.
  const fits = model.keptBits <= 28 && model.minExponent <= 64 && model.blockSize % 2 === 0;
  return rounds && cuts && fits ? PANEL_DEPTH - (PANEL_DEPTH % model.stepLength) : 0;
}

export function floatSumsBytes(rows: i32, cols: i32): usize {
  return rows * panelsOf(cols) * PANEL_SUMS_BYTES;
}

export function floatScratchBytes(rows: i32): usize {
  return rows * ROW_BYTES;
}

/** The guards of A and c. In fp16 any c will do. */
export function startsInRange(rows: i32, cols: i32, k: i32, a: usize, c: usize): bool {
  if (!areInRange(formatA, a, rows * k, LOWEST_OPERAND_EXP, HIGHEST_OPERAND_EXP)) return false;
  return formatOut.width === 16 || areInRange(formatOut, c, rows * cols, LOWEST_TOP, HIGHEST_C_EXP);
}

export function loadFloatSums(rows: i32, cols: i32, c: usize, sums: usize): void {
  memory.fill(sums, 0, floatSumsBytes(rows, cols));
  for (let row = 0; row < rows; row++) {
    const floats = sums + floatSumsBytes(row, cols);
    if (formatOut.width === 32) memory.copy(floats, c + 4 * row * cols, 4 * cols);
    for (let col = 0; formatOut.width === 16 && col < cols; col += LANES) {
      loadSums(c + 2 * (row * cols + col), min(cols - col, LANES), STRIP);
      for (let lane = 0; lane < LANES; lane += 2)
        v128.store64_lane(floats + 4 * (col + lane), f32x4.demote_f64x2_zero(v128.load(STRIP + 8 * lane)), 0);
    }
  }
}

export function storeFloatSums(model: Model, rows: i32, cols: i32, d: usize, sums: usize): void {
  for (let row = 0; row < rows; row++) {
    const floats = sums + floatSumsBytes(row, cols);
    if (formatOut.width === 32) memory.copy(d + 4 * row * cols, floats, 4 * cols);
    for (let col = 0; formatOut.width === 16 && col < cols; col += LANES) {
      storeScaled(v128.load(floats + 4 * col), f64x2.splat(1), STRIP);
      storeScaled(v128.load(floats + 4 * col, 16), f64x2.splat(1), STRIP + 32);
      storeSums(model, STRIP, min(cols - col, LANES), d + 2 * (row * cols + col));
    }
  }
}

/** Advances the sums over `depth` products from `first`. False, with the sums untouched, if B is out of range there. */
export function floatSlab(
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
): bool {
  const slab = b + first * cols * wordBytes(formatB);
  if (!areInRange(formatB, slab, depth * cols, LOWEST_OPERAND_EXP, HIGHEST_OPERAND_EXP)) return false;
  loadRows(model, a + first * wordBytes(formatA), rows, k, depth, scratch);
  preparePanelBlocks(model);
  for (let col = 0; col < cols; col += GROUP_LANES) {
    const lanes = min(cols - col, GROUP_LANES);
    const bytes = floatSumsBytes(1, lanes);
    loadGroup(model, slab + col * wordBytes(formatB), lanes, cols, depth);
    for (let row = 0; row < rows; row++) {
      const rowSums = sums + floatSumsBytes(row, cols) + 4 * col;
      runPanelBlocks(model, scratch + row * ROW_BYTES, depth, rowSums, bytes);
    }
  }
  return true;
}
