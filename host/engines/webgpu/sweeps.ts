// Sweeps on the device. Only counters come back.
import { stepLength, type Unit } from '../../../src/arithmetic/models/model.js';
import type { Range, Sampling } from '../../../src/data/sampling/ensembles.js';
import { CHUNK_LENGTH, splitCount } from '../../../src/data/sampling/generators.js';
import { digestSalt } from '../../../src/data/tally/digest.js';
import { addTallies, type SweepJob, type Tally } from '../../../src/data/tally/tally.js';
import { isSoftware } from '../../platform/platform.js';
import { counterWords, readCounters } from '../counters.js';
import { packScales, packTable, recipeCount } from '../packing.js';
import type { Device, Submission } from './device.js';
import { planParts, segmentsOf } from './parts.js';
import { MAX_SEGMENT_PRODUCTS, maxItems } from './segments.js';
import { stateWords, THREADS } from './source.js';
import { isShort, longSweepSource, MAX_SHORT_K, sweepSource, termCount } from './sweep-source.js';

/** Compile time grows faster than a kernel's size, which is bounded in models, and in k times models. */
const MAX_KERNEL_MODELS = 4;
const MAX_KERNEL_PRODUCTS = 2 * MAX_SHORT_K;
export const SAMPLES_PER_THREAD = 32;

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

/** The models of each kernel of a short sweep: the first, and as many of the others as compile in good time. */
export function kernelGroups(job: SweepJob): Unit[][] {
  const [unit, ...others] = job.units;
  const size = Math.min(Math.floor(MAX_KERNEL_PRODUCTS / termCount(job)), MAX_KERNEL_MODELS) - 1;
  const length = Math.max(Math.ceil(others.length / size), 1);
  return Array.from({ length }, (_, i) => [unit, ...others.slice(i * size, (i + 1) * size)]);
}

async function tallyShort(device: Device, job: SweepJob, range: Range): Promise<Tally> {
  const { sampling } = job;
  const groups = kernelGroups(job);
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

/** The least length that is whole steps of the model and whole chunks of the stream. */
function grainOf({ model }: Unit): number {
  let grain = CHUNK_LENGTH;
  while (grain % stepLength(model) !== 0) grain += CHUNK_LENGTH;
  return grain;
}

async function tallyLong(device: Device, { units, sampling }: SweepJob, range: Range): Promise<Tally> {
  const pipelines = await Promise.all(
    units.map((unit, i) =>
      device.pipeline(['long sweep', unit.model, samplingKey(sampling), i > 0], () =>
        longSweepSource(unit, sampling, i > 0, isSoftware(device.handle.adapter)),
      ),
    ),
  );
  const counters = await device.run((submission) => {
    const shared = { ...samplingBindings(submission, sampling, range), 5: submission.storage(range.count) };
    return units.map((unit, i) => {
      const plan = planParts(device, unit, range.count, sampling.k, grainOf(unit));
      const segments = segmentsOf(plan, grainOf(unit));
      const words = counterWords(i > 0 ? 2 : 1);
      const bindings = {
        ...shared,
        0: submission.uniform(segments[0].words.length),
        1: submission.storage(plan.items * (segments.length > 1 ? stateWords(unit) : 1)),
        3: submission.storage(words),
      };
      for (const segment of segments) {
        submission.write(bindings[0], segment.words);
        submission.dispatch(pipelines[i], bindings, segment.groups);
      }
      return { buffer: bindings[3], words };
    });
  });
  return joinKernels(counters, range);
}

function maxLongSamples(device: Device, unit: Unit): number {
  return Math.min(maxItems(device, unit), Math.floor(MAX_SEGMENT_PRODUCTS / grainOf(unit)));
}

export async function tally(device: Device, job: SweepJob, { start, count }: Range): Promise<Tally> {
  const most = isShort(job)
    ? device.maxGroups * THREADS * SAMPLES_PER_THREAD
    : Math.min(...job.units.map((unit) => maxLongSamples(device, unit)));
  const tallies: Tally[] = [];
  for (let done = 0; done < count; done += most) {
    const piece = { start: start + done, count: Math.min(most, count - done) };
    tallies.push(await (isShort(job) ? tallyShort : tallyLong)(device, job, piece));
  }
  return tallies.reduce(addTallies);
}
