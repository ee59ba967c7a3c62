// sweep.ts for fp64: draws 8 samples as rows, runs each model on them, and tallies.
import { drawRows, drawTwisterRows } from './draw64';
import { evaluate64 } from './fp64';
import { LANES, Model, Sampling, SUMS_BYTES } from './layout';
import { COMPARISON_BYTES, HEAD_BYTES } from './tally';
import { FAR_BYTES, tallyMismatches64, tallyResults64 } from './tally64';
import { fractionsBytes } from './twister';

const DRAWN_C = memory.data(SUMS_BYTES, 16);
const RESULTS = memory.data(SUMS_BYTES, 16);
const OTHERS = memory.data(SUMS_BYTES, 16);

/** The rows of a and of b, then the twister's fractions. */
export function sweep64ScratchBytes(k: i32): usize {
  return 2 * k * SUMS_BYTES + fractionsBytes(k, 1);
}

/** As `sweep`. `far` has the further buckets of each comparison. */
export function sweep64(
  sampling: Sampling,
  twists: bool,
  models: usize,
  modelCount: i32,
  indexLow: u32,
  indexHigh: u32,
  salt: u32,
  from: i32,
  to: i32,
  scratch: usize,
  counters: usize,
  far: usize,
): void {
  const k = sampling.k;
  const a = scratch;
  const b = a + k * SUMS_BYTES;
  for (let offset = from; offset < to; offset += LANES) {
    const count = min(to - offset, LANES);
    if (twists) drawTwisterRows(k, b + k * SUMS_BYTES, a, b, DRAWN_C);
    else drawRows(sampling, indexLow + offset, indexHigh, a, b, DRAWN_C);
    for (let m = 0; m < modelCount; m++) {
      const d = m === 0 ? RESULTS : OTHERS;
      for (let at = 0; at < SUMS_BYTES; at += 16) v128.store(d + at, v128.load(DRAWN_C + at));
      evaluate64(changetype<Model>(models + m * offsetof<Model>()), count, k, a, b, d);
      if (m === 0) {
        tallyResults64(RESULTS, count, indexLow + offset, salt, counters);
      } else {
        const comparison = counters + HEAD_BYTES + (m - 1) * COMPARISON_BYTES;
        tallyMismatches64(RESULTS, OTHERS, count, offset, comparison, far + (m - 1) * FAR_BYTES);
      }
    }
  }
}
