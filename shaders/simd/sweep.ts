// The entry for a sweep: draws a range of samples, runs each model on them, and tallies the first model's results and
// where the others differ. It takes a few strips at a time, so that all stays in the first-level cache.
import { drawFloatStrip, fitsFloats, runFloatBlocks } from './block-f32';
import { encode } from './codec';
import { drawStrip } from './draw';
import { flushesDraws } from './draw-quick';
import { drawnSlots, drawsSums } from './draw-scaled';
import { prepareEdges } from './edges';
import { runOnFloatSlots } from './float-slots';
import {
  FLOAT_SLOT_BYTES,
  isCdna,
  LANES,
  Model,
  Sampling,
  SLOT_BYTES,
  SUMS_BYTES,
  WORDS_BYTES,
} from './layout';
import { prepareModel, runModel } from './model';
import { COMPARISON_BYTES, HEAD_BYTES, tallyMismatches, tallyResults } from './tally';
import { drawTwisterStrip, fractionsBytes, nextFractions, sampleBytes } from './twister';

const MAX_STRIPS = 16;
const DRAWN_C = memory.data(MAX_STRIPS * SUMS_BYTES, 16);
const SUMS = memory.data(MAX_STRIPS * SUMS_BYTES, 16);
/** The words of d from the first model, and from the one being compared with it. */
const RESULTS = memory.data(MAX_STRIPS * WORDS_BYTES, 16);
const OTHERS = memory.data(MAX_STRIPS * WORDS_BYTES, 16);

function stripsFor(k: i32): i32 {
  return min(max(256 / k, 1), MAX_STRIPS);
}

function termsBytes(k: i32): usize {
  return stripsFor(k) * k * SLOT_BYTES;
}

/** The terms, then the twister's fractions. */
export function sweepScratchBytes(k: i32): usize {
  return termsBytes(k) + fractionsBytes(k, stripsFor(k));
}

function draw(
  isFloat: bool,
  sampling: Sampling,
  model: Model,
  indexLow: u32,
  indexHigh: u32,
  strips: i32,
  terms: usize,
): void {
  const stripBytes = isFloat ? sampling.k * FLOAT_SLOT_BYTES : drawnSlots(model, sampling.k) * SLOT_BYTES;
  for (let strip = 0; strip < strips; strip++) {
    const index = indexLow + LANES * strip;
    const slots = terms + strip * stripBytes;
    if (isFloat) drawFloatStrip(sampling, index, indexHigh, slots, DRAWN_C + strip * WORDS_BYTES);
    else drawStrip(sampling, index, indexHigh, model, slots, DRAWN_C + strip * SUMS_BYTES);
  }
}

function drawFromTwister(k: i32, fractions: usize, model: Model, strips: i32, terms: usize): void {
  for (let strip = 0; strip < strips; strip++) {
    const own = fractions + strip * LANES * sampleBytes(k);
    drawTwisterStrip(k, own, model, terms + strip * k * SLOT_BYTES, DRAWN_C + strip * SUMS_BYTES);
  }
}

function run(
  isFloat: bool,
  sampling: Sampling,
  model: Model,
  terms: usize,
  strips: i32,
  results: usize,
): void {
  if (isFloat && !isCdna(model)) {
    runFloatBlocks(model, sampling, terms, strips, DRAWN_C, results);
    return;
  }
  prepareModel(model);
  if (isFloat) {
    runOnFloatSlots(model, sampling, terms, strips, DRAWN_C, SUMS);
  } else {
    for (let at = 0; at < strips * SUMS_BYTES; at += 16) v128.store(SUMS + at, v128.load(DRAWN_C + at));
    runModel(model, terms, strips, drawnSlots(model, sampling.k), 0, 0, SUMS);
  }
  encode(model, SUMS, LANES * strips, results);
}

/**
 * Adds the samples from `indexLow + from` up to `indexLow + to` to the counters. With `twists` they are the next
 * ones of the open twister.
 */
export function sweep(
  sampling: Sampling,
  twists: bool,
  models: usize,
  modelCount: i32,
  indexLow: u32,
  indexHigh: u32,
  salt: u32,
  from: i32,
  to: i32,
  terms: usize,
  counters: usize,
): void {
  const k = sampling.k;
  prepareEdges();
  const hasFloats = !twists && fitsFloats(sampling, models, modelCount);
  const fractions = terms + termsBytes(k);
  const samplesAtOnce = LANES * stripsFor(k);
  for (let offset = from; offset < to; offset += samplesAtOnce) {
    const count = min(to - offset, samplesAtOnce);
    const strips = (count + LANES - 1) / LANES;
    if (twists) nextFractions(k, strips, fractions);
    let drawnTreatment = -1;
    for (let m = 0; m < modelCount; m++) {
      const model = changetype<Model>(models + m * offsetof<Model>());
      // Models share the products, unless they treat subnormal inputs differently, or only some take sums of 16.
      // Then the samples are drawn again.
      const flushes = twists ? model.flushesInputs !== 0 : flushesDraws(sampling, model);
      const isFloat = hasFloats && !flushes;
      const treatment = i32(flushes) | (model.widensInputs << 1) | (i32(drawsSums(model)) << 2);
      if (drawnTreatment !== treatment) {
        if (twists) drawFromTwister(k, fractions, model, strips, terms);
        else draw(isFloat, sampling, model, indexLow + offset, indexHigh, strips, terms);
      }
      drawnTreatment = treatment;
      run(isFloat, sampling, model, terms, strips, m === 0 ? RESULTS : OTHERS);
      if (m === 0) tallyResults(RESULTS, count, indexLow + offset, salt, counters);
      else
        tallyMismatches(RESULTS, OTHERS, count, offset, counters + HEAD_BYTES + (m - 1) * COMPARISON_BYTES);
    }
  }
}
