// The calls of shaders/simd/sweeps.ts: work on samples, drawn or given.

import type { Batch } from '../../../src/arithmetic/formats/batch.js';
import type { Words } from '../../../src/arithmetic/formats/words.js';
import { allocateWords } from '../../../src/arithmetic/formats/words.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import { uniformScale } from '../../../src/data/sampling/draw.js';
import type { Bounds, Range, Sampling } from '../../../src/data/sampling/ensembles.js';
import { splitCount } from '../../../src/data/sampling/generators.js';
import { Mt19937 } from '../../../src/data/sampling/mt19937.js';
import { digestSalt } from '../../../src/data/tally/digest.js';
import type { SweepJob, Tally } from '../../../src/data/tally/tally.js';
import { counterWords, readCounters } from '../counters.js';
import { packDistribution, packScales, packTable, recipeCount } from '../packing.js';
import type { KernelExports } from './memory.js';
import { type KernelMemory, PRODUCTS_PER_CALL } from './memory.js';
import { packSimdModel } from './models.js';

type Exports = KernelExports<
  | 'sweep'
  | 'sweepScratchBytes'
  | 'sweep64'
  | 'sweep64ScratchBytes'
  | 'openTwister'
  | 'evaluate'
  | 'evaluateScratchBytes'
  | 'evaluate64'
>;

/** Only fp64 results can be more than 2^32 apart. Those last buckets are not among the shared counters. */
const FAR_BUCKETS = 64;

function putSampling(memory: KernelMemory, sampling: Sampling): number {
  const { distribution, formats, k, seed } = sampling;
  const table = memory.put(packTable(distribution));
  // `packScales` stops at an exponent far above the least of fp64.
  const scales =
    formats.a.width === 64 && distribution.kind === 'uniform'
      ? (['a', 'b', 'c'] as const).map((operand) => uniformScale(formats.a, distribution.bounds[operand]))
      : packScales(sampling);
  const addresses = scales.map((scale) => memory.putWords(scale));
  return memory.putWords([
    packDistribution(distribution),
    k,
    ...splitCount(seed),
    recipeCount(distribution),
    table,
    ...addresses,
  ]);
}

/** Each range jumps to its own start, so that no thread has to run through the whole sequence. */
function openTwister(memory: KernelMemory, { seed, k }: Sampling, { a, b, c }: Bounds, start: number): void {
  const twister = new Mt19937(seed);
  twister.skip(start, 2 * k + 1);
  (memory.exports as Exports).openTwister(memory.put(twister.snapshot()), a, b, c);
}

/** For both generators and all formats. */
function tally(memory: KernelMemory, { units, sampling }: SweepJob, range: Range): Tally {
  const wasm = memory.exports as Exports;
  const { distribution, formats, generator, k } = sampling;
  const [sweep, scratchBytes] =
    formats.a.width === 64 ? [wasm.sweep64, wasm.sweep64ScratchBytes] : [wasm.sweep, wasm.sweepScratchBytes];
  const twists = generator === 'mt19937' && distribution.kind === 'uniform';
  memory.begin(formats);
  if (twists) openTwister(memory, sampling, distribution.bounds, range.start);
  const models = memory.putWords(...units.map(packSimdModel));
  const job = [putSampling(memory, sampling), Number(twists), models, units.length];
  const words = new Uint32Array(counterWords(units.length));
  const farWords = new Uint32Array(FAR_BUCKETS * (units.length - 1));
  const [counters, far] = [memory.put(words), memory.put(farWords)];
  const scratch = memory.reserve(scratchBytes(k));
  const [low, high] = splitCount(range.start);
  const step = 8 * Math.ceil(PRODUCTS_PER_CALL / (8 * k));
  for (let from = 0; from < range.count; from += step) {
    const to = Math.min(from + step, range.count);
    sweep(...job, low, high, digestSalt(high), from, to, scratch, counters, far);
  }
  const tallied = readCounters(memory.take(counters, words), range);
  memory.take(far, farWords);
  for (const [i, { buckets }] of tallied.comparisons.entries())
    buckets.splice(-FAR_BUCKETS, FAR_BUCKETS, ...farWords.subarray(i * FAR_BUCKETS, (i + 1) * FAR_BUCKETS));
  return tallied;
}

function evaluate(memory: KernelMemory, { model, formats }: Unit, { k, a, b, c }: Batch): Words {
  const wasm = memory.exports as Exports;
  const d = allocateWords(formats.out, c.length);
  const step = 8 * Math.ceil(PRODUCTS_PER_CALL / (8 * k));
  memory.begin(formats);
  const packed = memory.putWords(packSimdModel({ model, formats }));
  const sums = memory.put(c);
  const scratch = memory.reserve(wasm.evaluateScratchBytes(k));
  const kernel = formats.a.width === 64 ? wasm.evaluate64 : wasm.evaluate;
  const base = memory.top;
  for (let from = 0; from < c.length; from += step) {
    const to = Math.min(from + step, c.length);
    memory.top = base;
    const [rowsA, rowsB] = [a, b].map((words) => memory.put(words.subarray(from * k, to * k)));
    kernel(packed, to - from, k, rowsA, rowsB, sums + from * c.BYTES_PER_ELEMENT, scratch);
  }
  return memory.take(sums, d);
}

export const SWEEP_CALLS = { tally, evaluate };
