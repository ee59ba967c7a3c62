// Block models over a group of panels, in f32 lanes: block.ts within the guards of gemm-f32.ts. The steps are numbered
// as in docs/models.md. Step 3 is in panel-tops.ts, and the rest in panel-integers.ts or panel-short.ts.
import { formatOut, Model } from './layout';
import { prepareIntegers, sumAsIntegers } from './panel-integers';
import { hasShortSums, prepareShortSums, sumShort } from './panel-short';
import { prepareSums, roundToHalf } from './panel-sums';
import { findScales, prepareTops } from './panel-tops';
import {
  GROUP,
  GROUP_LANES,
  PANEL_BYTES,
  PANEL_PAIR_BYTES,
  PANEL_SLOT_BYTES,
  PANEL_SUMS_BYTES,
  slotsFor,
} from './panels';
import { RELAXED } from './relaxed';

/** Under a late c, the blocks of a step sum into this. It is zero between steps. */
const PARTIAL = memory.data(4 * GROUP_LANES, 16);

let isShortModel = false;

export function preparePanelBlocks(model: Model): void {
  prepareTops(model);
  prepareSums(model);
  prepareIntegers(model);
  prepareShortSums(model);
  isShortModel = hasShortSums(model);
}

/**
 * The first panel's slots from `first` to `end` go in pairs, every other one if `skips` is 1, and so do the factors
 * in a row of A. `sums` holds c, and then d, in `bytes` bytes of whole panels.
 */
// @inline
function block(
  isShort: bool,
  first: usize,
  end: usize,
  factors: usize,
  skips: i32,
  sums: usize,
  bytes: usize,
): void {
  findScales(first, end, factors, skips, sums, bytes);
  let lane: usize = 0;
  do {
    const offset = (lane / PANEL_SUMS_BYTES) * PANEL_BYTES;
    if (isShort) sumShort(first + offset, end + offset, factors, skips, sums, lane);
    else sumAsIntegers(first + offset, end + offset, factors, skips, sums, lane);
    lane += PANEL_SUMS_BYTES;
  } while (lane < bytes);
}

/** The IEEE addition of a late c. For fp16, rounding first to f32 does no harm: it has over twice the bits. */
// @inline
function addLate(sums: usize, bytes: usize): void {
  for (let lane: usize = 0; lane < bytes; lane += 16) {
    const sum = f32x4.add(v128.load(sums + lane), v128.load(lane, PARTIAL));
    v128.store(sums + lane, formatOut.width === 16 ? roundToHalf(sum, f32x4.splat(f32(3 << 12))) : sum);
    v128.store(lane, f32x4.splat(0), PARTIAL);
  }
}

// @inline
function advance(isShort: bool, model: Model, row: usize, depth: i32, sums: usize, bytes: usize): void {
  const target = model.addsCLate ? PARTIAL : sums;
  const skips = model.interleaves;
  let place = 0;
  do {
    const first = GROUP + place * PANEL_SLOT_BYTES;
    const end = GROUP + min(place + model.stepLength, slotsFor(depth)) * PANEL_SLOT_BYTES;
    let pair = 0;
    do {
      block(isShort, first + pair * PANEL_PAIR_BYTES, end, row + 4 * place + 8 * pair, skips, target, bytes);
    } while (pair++ < skips);
    if (model.addsCLate) addLate(sums, bytes);
    place += model.stepLength;
  } while (place < depth);
}

// One function for each inner loop, so that V8 optimises just the one in use.
function advanceShort(model: Model, row: usize, depth: i32, sums: usize, bytes: usize): void {
  advance(true, model, row, depth, sums, bytes);
}

function advanceAny(model: Model, row: usize, depth: i32, sums: usize, bytes: usize): void {
  advance(false, model, row, depth, sums, bytes);
}

/** Runs `depth` products of one row of A over the panels in GROUP. */
// @inline
export function runPanelBlocks(model: Model, row: usize, depth: i32, sums: usize, bytes: usize): void {
  if (!RELAXED && isShortModel) advanceShort(model, row, depth, sums, bytes);
  else advanceAny(model, row, depth, sums, bytes);
}
