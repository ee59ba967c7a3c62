// The calls of shaders/simd/sweeps.ts: work on samples, drawn or given.

import type { Batch } from '../../../src/arithmetic/formats/batch.js';
import type { Words } from '../../../src/arithmetic/formats/words.js';
import { allocateWords } from '../../../src/arithmetic/formats/words.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import type { Range } from '../../../src/data/sampling/ensembles.js';
import { splitCount } from '../../../src/data/sampling/generators.js';
import { digestSalt } from '../../../src/data/tally/digest.js';
import type { SweepJob, Tally } from '../../../src/data/tally/tally.js';
import { counterWords, readCounters } from '../counters.js';
import { packDistribution, packModel, packScales, packTable, recipeCount } from '../packing.js';
import type { KernelExports } from './memory.js';
import { type KernelMemory, PRODUCTS_PER_CALL } from './memory.js';

type Exports = KernelExports<
  'sweep' | 'sweepScratchBytes' | 'evaluate' | 'evaluateScratchBytes' | 'evaluate64'
>;

function tally(memory: KernelMemory, { units, sampling }: SweepJob, range: Range): Tally {
  const wasm = memory.exports as Exports;
  const { distribution, k } = sampling;
  memory.begin(sampling.formats);
  const models = memory.putWords(...units.map((unit) => packModel(unit.model, unit.formats)));
  const table = memory.put(packTable(distribution));
  const scales = packScales(sampling).map((scale) => memory.putWords(scale));
  const packed = memory.putWords([
    packDistribution(distribution),
    k,
    ...splitCount(sampling.seed),
    recipeCount(distribution),
    table,
    ...scales,
  ]);
  const words = new Uint32Array(counterWords(units.length));
  const counters = memory.put(words);
  const scratch = memory.reserve(wasm.sweepScratchBytes(k));
  const [low, high] = splitCount(range.start);
  const step = 8 * Math.ceil(PRODUCTS_PER_CALL / (8 * k));
  for (let from = 0; from < range.count; from += step) {
    const to = Math.min(from + step, range.count);
    wasm.sweep(packed, models, units.length, low, high, digestSalt(high), from, to, scratch, counters);
  }
  return readCounters(memory.take(counters, words), range);
}

function evaluate(memory: KernelMemory, { model, formats }: Unit, { k, a, b, c }: Batch): Words {
  const wasm = memory.exports as Exports;
  const d = allocateWords(formats.out, c.length);
  const step = 8 * Math.ceil(PRODUCTS_PER_CALL / (8 * k));
  memory.begin(formats);
  const packed = memory.putWords(packModel(model, formats));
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
