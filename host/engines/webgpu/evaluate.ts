// Inner products of given words, in pieces within the device's limits.
import type { Batch } from '../../../src/arithmetic/formats/batch.js';
import { allocateWords, copyWords, type Words } from '../../../src/arithmetic/formats/words.js';
import { stepLength, type Unit } from '../../../src/arithmetic/models/model.js';
import type { Device } from './device.js';
import { forEachSegment, maxItems } from './segments.js';
import { evaluateSource, THREADS } from './source.js';

/** Bounds what waits in the queue for one call. */
const MAX_UPLOADED_PRODUCTS = 2 ** 22;

/** The words of slots `first` to `end`, slot by slot, as (a, b) pairs. */
function pairsBySlot(
  { k, a, b }: Batch,
  from: number,
  count: number,
  first: number,
  end: number,
): Uint32Array {
  const pairs = new Uint32Array(2 * count * (end - first));
  for (let row = 0; row < count; row++) {
    for (let slot = first, at = 2 * row; slot < end; slot++, at += 2 * count) {
      pairs[at] = a[(from + row) * k + slot] as number;
      pairs[at + 1] = b[(from + row) * k + slot] as number;
    }
  }
  return pairs;
}

export async function evaluate(device: Device, unit: Unit, batch: Batch): Promise<Words> {
  const pipeline = await device.pipeline(['evaluate', unit.model, unit.formats], () => evaluateSource(unit));
  const { k, c } = batch;
  const d = allocateWords(unit.formats.out, c.length);
  const most = Math.min(maxItems(device, unit), Math.ceil(MAX_UPLOADED_PRODUCTS / k));
  for (let from = 0; from < c.length; from += most) {
    const count = Math.min(most, c.length - from);
    const [words] = await device.run((submission) => {
      let operands: GPUBuffer | undefined;
      const initial = new Uint32Array(c.subarray(from, from + count) as Uint32Array);
      const buffer = forEachSegment(
        submission,
        unit,
        { count, k },
        stepLength(unit.model),
        initial,
        (bindings, first, end) => {
          const pairs = pairsBySlot(batch, from, count, first, end);
          operands ??= submission.storage(pairs.length);
          submission.write(operands, pairs);
          submission.dispatch(pipeline, { ...bindings, 2: operands }, Math.ceil(count / THREADS));
        },
      );
      return [{ buffer, words: count }];
    });
    copyWords(d, words, from);
  }
  return d;
}
