// One range of a job on one engine, with the reference looking over its shoulder.

import { type Batch, sliceBatch } from '../../../src/arithmetic/formats/batch.js';
import { toHex } from '../../../src/arithmetic/formats/words.js';
import { evaluateBatch } from '../../../src/arithmetic/reference/bulk.js';
import type { Sampler } from '../../../src/data/sampling/draw.js';
import { createSampler } from '../../../src/data/sampling/draw.js';
import type { Range } from '../../../src/data/sampling/ensembles.js';
import { type SweepJob, sameTally, type Tally, tallyResults } from '../../../src/data/tally/tally.js';
import { toRow } from '../../../src/data/vector-row.js';
import type { SweepComparison } from '../../../src/jobs/sweep/report.js';
import { type Engine, MAX_TALLY_COUNT, WrongBitsError } from '../../engines/engine.js';
import type { WasmEngine } from '../../engines/wasm/engine.js';

const MAX_HOST_PRODUCTS = 2 ** 21;
/** Off its fast path, an fp64 product takes as long as this many narrow ones. */
const FP64_COST = 32;

/** wasm keeps a call of few products on the caller's thread, where fp64 batches would all stay. */
function tallyOn(engine: Engine | WasmEngine, job: SweepJob, range: Range): Promise<Tally> {
  const { formats, k } = job.sampling;
  if (formats.a.width < 64 || !('call' in engine)) return engine.tally(job, range);
  return engine.call(FP64_COST * range.count * k * job.units.length, 'tally', job, range);
}

export interface Tallied {
  readonly range: Range;
  readonly tally: Tally;
  /** The samples of a part of the range. */
  readonly samples: Sampler;
}

export class Tallier {
  private readonly engine: Engine;
  private readonly job: SweepJob;
  private readonly draw: Sampler;
  /** Only wasm draws the sequential generator and 64-bit words. */
  private readonly hostDraws: boolean;

  constructor(engine: Engine, job: SweepJob) {
    this.engine = engine;
    this.job = job;
    this.draw = createSampler(job.sampling);
    const { generator, formats } = job.sampling;
    this.hostDraws = engine.name !== 'wasm' && (generator === 'mt19937' || formats.a.width === 64);
  }

  /** The most samples that one call can take from `start`. */
  maxCount(start: number): number {
    const inMemory = this.hostDraws || this.engine.name === 'scalar';
    const limit = inMemory ? Math.ceil(MAX_HOST_PRODUCTS / this.job.sampling.k) : MAX_TALLY_COUNT;
    return Math.min(limit, 2 ** 32 - (start % 2 ** 32));
  }

  async tally(range: Range): Promise<Tallied> {
    const { engine, job } = this;
    if (!this.hostDraws) return { range, tally: await tallyOn(engine, job, range), samples: this.draw };
    const batch = this.draw(range);
    const results = await Promise.all(job.units.map((unit) => engine.evaluate(unit, batch)));
    return {
      range,
      tally: tallyResults(job.sampling.formats.out, range.start, results),
      samples: ({ start, count }): Batch =>
        sliceBatch(batch, start - range.start, start - range.start + count),
    };
  }

  private wrongBits({ start, count }: Range): WrongBitsError {
    const { name, description } = this.engine;
    return new WrongBitsError(
      `The ${name} engine (${description}) gave wrong bits in samples ${start} to ${start + count - 1}. Use another --engine.`,
    );
  }

  /** Does a range again on the reference, and throws if the engine's tally differs. */
  recheck({ range, tally, samples }: Tallied): void {
    const batch = samples(range);
    const results = this.job.units.map((unit) => evaluateBatch(unit, batch));
    if (!sameTally(tally, tallyResults(this.job.sampling.formats.out, range.start, results)))
      throw this.wrongBits(range);
  }

  /** The first `limit` mismatches of a comparison, as the reference computes them. */
  examples({ tally, samples }: Tallied, comparison: number, limit: number): SweepComparison['examples'] {
    const [unit, other] = [this.job.units[0], this.job.units[comparison + 1]];
    return tally.comparisons[comparison].firstIndices.slice(0, limit).map((index) => {
      const batch = samples({ start: index, count: 1 });
      const [[d], [otherD]] = [evaluateBatch(unit, batch), evaluateBatch(other, batch)];
      if (d === otherD) throw this.wrongBits({ start: index, count: 1 });
      const row = toRow(unit.name, unit.formats, batch, 0, d);
      return { ...row, model: unit.name, other: toHex(unit.formats.out, otherD), index };
    });
  }
}
