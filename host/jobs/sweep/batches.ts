// Runs a range as batches sized by their measured time, and rechecks a few of them as it goes.
import type { Range } from '../../../src/data/sampling/ensembles.js';
import type { SweepJob } from '../../../src/data/tally/tally.js';
import type { Engine } from '../../engines/engine.js';
import { inOrder } from '../../pacing/in-order.js';
import type { Tallied, Tallier } from './tallier.js';

/** From submission to result. Half of it is spent waiting behind another batch. */
const TARGET_MS = 150;
/**
 * A GPU takes as long over one sample as over thousands, and with a long k, or a slow readback, that can be more than
 * the target. So there a batch may always take this many times as long as the quickest did.
 */
const GPU_LATENCIES = 4;
/** One workgroup. */
const MIN_GPU_SAMPLES = 64;
const FIRST_PRODUCTS = 2 ** 15;
const RECHECK_PRODUCTS = 2 ** 10;
const RECHECK_EVERY_MS = 2000;

/** Yields the batches in the order of their indices. */
export async function* runBatches(
  engine: Engine,
  job: SweepJob,
  tallier: Tallier,
  whole: Range,
): AsyncGenerator<Tallied> {
  const samplesIn = (products: number): number => Math.ceil(products / (job.sampling.k * job.units.length));
  let size = samplesIn(FIRST_PRODUCTS);
  let quickestMs = Infinity;
  let recheckDue = engine.name === 'scalar' ? Infinity : 0;

  async function timed(range: Range): Promise<Tallied> {
    const began = performance.now();
    const tallied = await tallier.tally(range);
    const ms = performance.now() - began;
    quickestMs = Math.min(quickestMs, ms);
    const factor = Math.max(TARGET_MS, engine.name === 'webgpu' ? GPU_LATENCIES * quickestMs : 0) / ms;
    // A batch that was cut short, or sized long ago, says little about a larger size.
    if (factor < 1) size = Math.ceil(range.count * Math.max(factor, 0.5));
    else size = Math.max(size, Math.ceil(range.count * Math.min(factor, 8)));
    return tallied;
  }

  async function rechecked(range: Range): Promise<Tallied> {
    const tallied = await tallier.tally(range);
    const began = performance.now();
    tallier.recheck(tallied);
    recheckDue = performance.now() + Math.max(RECHECK_EVERY_MS, 50 * (performance.now() - began));
    return tallied;
  }

  const end = whole.start + whole.count;
  let { start } = whole;

  /** Ends early if `auto` changes engines, since the next has another number of slots. */
  function* tasks(): Generator<() => Promise<Tallied>> {
    const { name } = engine;
    while (start < end && engine.name === name) {
      const isRecheck = performance.now() >= recheckDue;
      if (isRecheck) recheckDue = Infinity;
      // Batches shrink toward the end, so that the workers finish together.
      const share = Math.max(Math.ceil((end - start) / engine.slots), Math.ceil(size / 16));
      const usual = name === 'webgpu' ? Math.max(size, MIN_GPU_SAMPLES) : Math.min(size, share);
      const wanted = isRecheck ? samplesIn(RECHECK_PRODUCTS) : usual;
      const range = { start, count: Math.min(wanted, end - start, tallier.maxCount(start)) };
      start += range.count;
      yield () => (isRecheck ? rechecked(range) : timed(range));
    }
  }

  while (start < end) yield* inOrder(tasks(), engine.slots);
}
