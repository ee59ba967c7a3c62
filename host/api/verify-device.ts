import { joinBatches } from '../../src/arithmetic/formats/batch.js';
import { formatNames } from '../../src/arithmetic/formats/formats.js';
import type { Words } from '../../src/arithmetic/formats/words.js';
import type { Unit } from '../../src/arithmetic/models/model.js';
import type { Sampler } from '../../src/data/sampling/draw.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import {
  ensemblesFor,
  positionsOf,
  type Range,
  resolveRange,
  resolveSampling,
  type Sampling,
  type SamplingOptions,
} from '../../src/data/sampling/ensembles.js';
import { digestText } from '../../src/data/tally/digest.js';
import { tallyResults } from '../../src/data/tally/tally.js';
import { joinEngines } from '../../src/jobs/sweep/report.js';
import {
  CheckedSet,
  type VerifiedSet,
  type VerifyReport,
  verifyReport,
} from '../../src/jobs/verify/checked-set.js';
import { drawableBounds } from '../device/digests.js';
import { checkRepeated, inGroups, locateMismatches, rangesOf } from '../device/locate.js';
import type { DeviceOptions } from '../device/process.js';
import { askDevice, hasPlainLines } from '../device/protocol.js';
import { withEngine } from '../engines/select.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { engineOptionsOf } from '../options/running.js';
import { type ModelOptions, unitOf } from '../options/units.js';
import { Pacer } from '../pacing/pacer.js';
import { sweep } from './sweep.js';

export interface VerifyDeviceOptions
  extends DeviceOptions,
    ModelOptions,
    SamplingOptions,
    EngineOptions,
    ProgressOptions {
  /** Default: every one of the format; with `digests` or mt19937, every uniform one; with `bounds`, narrow. */
  ensemble?: string;
  /** In each ensemble. Default: 10^4. */
  samples?: number;
  /** The first index. Default: 0. */
  start?: number;
  /** Let the device draw the samples, and compare digests. It must have digest mode, as tcemu-ref does. Ignored if block-scaled or sparse. */
  digests?: boolean;
}

export interface DeviceSet extends VerifiedSet {
  /** Digest mode found so many mismatches that it gave up. `samples` says how far it got. */
  stoppedEarly?: true;
}

export interface VerifyDeviceReport extends VerifyReport {
  sets: DeviceSet[];
}

const DEFAULT_SAMPLES = 1e4;
const PRODUCTS_PER_START = 2 ** 20;
const LEAVES_PER_START = 128;
/** With mismatches this common, digests save nothing and going on tells nothing new. */
const ENOUGH_MISMATCHES = 1000;

function samplingsOf({ formats }: Unit, options: VerifyDeviceOptions): Sampling[] {
  const chosen = resolveSampling(formats, options);
  if (options.digests) drawableBounds(chosen);
  if (options.ensemble !== undefined || options.bounds !== undefined) return [chosen];
  const { generator, seed } = chosen;
  const k = positionsOf(chosen);
  const needsUniform = options.digests || generator === 'mt19937';
  return ensemblesFor(formats)
    .map((ensemble) => resolveSampling(formats, { ensemble, k, seed }))
    .filter(({ distribution }) => !needsUniform || distribution.kind === 'uniform')
    .map(({ ensemble }) => resolveSampling(formats, { ensemble, k, seed, generator }));
}

/** One ensemble on the device and on the model. */
class EnsembleCheck {
  engines = '';
  private mismatches = 0;
  private readonly set: CheckedSet;
  private readonly draw: Sampler;
  private readonly options: VerifyDeviceOptions;
  private readonly sampling: Sampling;
  private readonly onReached: (index: number) => Promise<void>;

  constructor(
    options: VerifyDeviceOptions,
    unit: Unit,
    sampling: Sampling,
    draw: Sampler,
    onReached: EnsembleCheck['onReached'],
  ) {
    this.set = new CheckedSet(sampling.ensemble, unit);
    this.draw = draw;
    this.options = options;
    this.sampling = sampling;
    this.onReached = onReached;
  }

  /** Sends every sample of `ranges` in one start of the device, and gives its results for each range. */
  private async compare(ranges: readonly Range[]): Promise<Words[]> {
    const { options, set } = this;
    const { formats } = this.sampling;
    const batch = joinBatches(formats, ranges.map(this.draw));
    const computed = await withEngine(options, formats, async (engine) => {
      const words = await engine.evaluate(set.unit, batch);
      this.engines = joinEngines(this.engines, engine.name);
      return words;
    });
    const recorded = await askDevice(options, formats, batch);
    let row = 0;
    return ranges.map(({ start, count }) => {
      for (let index = start; index < start + count; index++, row++) {
        set.add(batch, row, recorded[row], computed[row], { index });
        if (recorded[row] !== computed[row]) this.mismatches++;
      }
      return recorded.subarray(row - count, row);
    });
  }

  private async modelDigest({ start, count }: Range): Promise<string> {
    const { bounds } = this.options;
    const { formats, ensemble, seed } = this.sampling;
    const k = positionsOf(this.sampling);
    const job = { ...formatNames(formats), model: this.set.unit.name, ensemble, bounds, k, seed };
    const report = await sweep({ ...job, start, samples: count, ...engineOptionsOf(this.options) });
    this.engines = joinEngines(this.engines, report.engine);
    return report.digest;
  }

  async bySamples(whole: Range): Promise<DeviceSet> {
    for (const range of rangesOf(whole, Math.ceil(PRODUCTS_PER_START / this.sampling.k))) {
      await this.compare([range]);
      await this.onReached(range.start + range.count);
    }
    return this.set.finish();
  }

  async byDigests(whole: Range): Promise<DeviceSet> {
    const { options: device, sampling, set, onReached: onScanned } = this;
    const suspects = locateMismatches(
      { device, sampling, onScanned, modelDigest: (range) => this.modelDigest(range) },
      whole,
    );
    let sent = 0;
    // Long samples make long leaves.
    const leavesPerStart = Math.min(LEAVES_PER_START, Math.ceil(PRODUCTS_PER_START / sampling.k));
    for await (const leaves of inGroups(suspects, leavesPerStart)) {
      if (this.mismatches >= ENOUGH_MISMATCHES) {
        set.addMatching(leaves[0].start - whole.start - sent);
        return { ...set.finish(), stoppedEarly: true };
      }
      for (const [i, results] of (await this.compare(leaves)).entries()) {
        checkRepeated(
          leaves[i],
          digestText(tallyResults(sampling.formats.out, leaves[i].start, [results]).digest),
        );
        sent += results.length;
      }
    }
    set.addMatching(whole.count - sent);
    return set.finish();
  }
}

/** Checks a model against a device, on the samples that a sweep with the same options draws. */
export async function verifyDevice(given: VerifyDeviceOptions): Promise<VerifyDeviceReport> {
  const unit = unitOf(given);
  const options = { ...given, digests: given.digests && hasPlainLines(unit.formats) };
  const samplings = samplingsOf(unit, options);
  const range = resolveRange(options.start, options.samples ?? DEFAULT_SAMPLES);
  const pacer = new Pacer(options);
  const total = samplings.length * range.count;
  const sets: DeviceSet[] = [];
  let engines = '';
  for (const sampling of samplings) {
    const onReached = (index: number): Promise<void> =>
      pacer.report(sets.length * range.count + (index - range.start), total);
    await onReached(range.start);
    const draw = createSampler(sampling);
    const check = new EnsembleCheck(options, unit, sampling, draw, onReached);
    sets.push(await (options.digests ? check.byDigests(range) : check.bySamples(range)));
    engines = joinEngines(engines, check.engines);
  }
  await pacer.report(total, total);
  return verifyReport(engines, sets);
}
