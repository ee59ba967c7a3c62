// Sweeps on the device. Only counters come back.
import { stepLength } from '../../../src/arithmetic/models/model.js';
import type { Range, Sampling } from '../../../src/data/sampling/ensembles.js';
import { splitCount } from '../../../src/data/sampling/generators.js';
import { digestSalt } from '../../../src/data/tally/digest.js';
import { addTallies, type SweepJob, type Tally } from '../../../src/data/tally/tally.js';
import { isSoftware } from '../../platform/platform.js';
import { counterWords, readCounters } from '../counters.js';
import { packScales, packTable, recipeCount } from '../packing.js';
import type { Device, Submission } from './device.js';
import { forEachSegment, maxItems } from './segments.js';
import { longSweepSource, sweepSource, THREADS } from './source.js';

/** Longer samples would not fit in registers. */
const MAX_SHORT_K = 64;
/** More models in one kernel would take long to compile. */
const COMPARISONS_PER_KERNEL = 3;
const SAMPLES_PER_THREAD = 32;

/** The bindings of random.wgsl and of the distribution's table. */
function samplingBindings(
  submission: Submission,
  { seed, k, distribution }: Sampling,
  range: Range,
): Record<number, GPUBuffer> {
  const [low, high] = splitCount(range.start);
  const samples = submission.uniform(8);
  submission.write(
    samples,
    Uint32Array.of(
      ...splitCount(seed),
      low,
      high,
      digestSalt(high),
      range.count,
      k,
      recipeCount(distribution),
    ),
  );
  const hasTable = distribution.kind === 'normal' || distribution.kind === 'edges';
  return hasTable ? { 2: samples, 4: submission.storage(packTable(distribution)) } : { 2: samples };
}

function samplingKey(sampling: Sampling): unknown {
  return [sampling.formats, sampling.distribution.kind, packScales(sampling)];
}

/** Each kernel counts the first model's results, or none, and its own comparisons. */
function joinKernels(counters: readonly Uint32Array[], range: Range): Tally {
  const tallies = counters.map((words) => readCounters(words, range));
  return { ...tallies[0], comparisons: tallies.flatMap((tally) => tally.comparisons) };
}

async function tallyShort(
  device: Device,
  { units: [unit, ...others], sampling }: SweepJob,
  range: Range,
): Promise<Tally> {
  const groups = Array.from(
    { length: Math.max(Math.ceil(others.length / COMPARISONS_PER_KERNEL), 1) },
    (_, i) => [unit, ...others.slice(i * COMPARISONS_PER_KERNEL, (i + 1) * COMPARISONS_PER_KERNEL)],
  );
  const pipelines = await Promise.all(
    groups.map((units) =>
      device.pipeline(['sweep', units.map(({ model }) => model), samplingKey(sampling), sampling.k], () =>
        sweepSource({ units, sampling }, isSoftware(device.handle.adapter)),
      ),
    ),
  );
  const counters = await device.run((submission) => {
    const bindings = samplingBindings(submission, sampling, range);
    return groups.map((units, i) => {
      const words = counterWords(units.length);
      const buffer = submission.storage(words);
      submission.dispatch(
        pipelines[i],
        { ...bindings, 3: buffer },
        Math.ceil(range.count / (THREADS * SAMPLES_PER_THREAD)),
      );
      return { buffer, words };
    });
  });
  return joinKernels(counters, range);
}

async function tallyLong(device: Device, { units, sampling }: SweepJob, range: Range): Promise<Tally> {
  const pipelines = await Promise.all(
    units.map((unit, i) =>
      device.pipeline(['long sweep', unit.model, samplingKey(sampling), i > 0], () =>
        longSweepSource(unit, sampling, i > 0),
      ),
    ),
  );
  const { count } = range;
  const counters = await device.run((submission) => {
    const shared = { ...samplingBindings(submission, sampling, range), 5: submission.storage(count) };
    return units.map((unit, i) => {
      const words = counterWords(i > 0 ? 2 : 1);
      const buffer = submission.storage(words);
      forEachSegment(
        submission,
        unit,
        { count, k: sampling.k },
        stepLength(unit.model),
        undefined,
        (bindings) =>
          submission.dispatch(
            pipelines[i],
            { ...bindings, ...shared, 3: buffer },
            Math.ceil(count / THREADS),
          ),
      );
      return { buffer, words };
    });
  });
  return joinKernels(counters, range);
}

export async function tally(device: Device, job: SweepJob, { start, count }: Range): Promise<Tally> {
  const isShort = job.sampling.k <= MAX_SHORT_K;
  const most = isShort
    ? device.maxGroups * THREADS * SAMPLES_PER_THREAD
    : Math.min(...job.units.map((unit) => maxItems(device, unit)));
  const tallies: Tally[] = [];
  for (let done = 0; done < count; done += most) {
    const piece = { start: start + done, count: Math.min(most, count - done) };
    tallies.push(await (isShort ? tallyShort : tallyLong)(device, job, piece));
  }
  return tallies.reduce(addTallies);
}
