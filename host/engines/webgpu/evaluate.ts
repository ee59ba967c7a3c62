// Inner products of given words, in pieces within the device's limits.
import { type Batch, sliceBatch } from '../../../src/arithmetic/formats/batch.js';
import { allocateWords, copyWords, type Words } from '../../../src/arithmetic/formats/words.js';
import { stepLength, type Unit } from '../../../src/arithmetic/models/model.js';
import type { Device } from './device.js';
import { FULL_THREADS, type Plan, planParts, type Segment, segmentsOf } from './parts.js';
import { maxItems } from './segments.js';
import { evaluateSource, stateWords } from './source.js';

/** Bounds what waits in the queue for one call. */
const MAX_UPLOADED_PRODUCTS = 2 ** 22;

/** A segment's words, slot by slot, as (a, b) pairs. Never empty. */
function pairsBySlot(
  { k, a, b }: Batch,
  { rows, items, partLength }: Plan,
  { first, end }: Segment,
): Uint32Array {
  const pairs = new Uint32Array(2 * Math.max(items * (end - first), 1));
  for (let item = 0; item < items; item++) {
    const rowStart = (item % rows) * k;
    const start = rowStart + Math.floor(item / rows) * partLength;
    const stop = Math.min(start + end, rowStart + k);
    for (let from = start + first, to = 2 * item; from < stop; from++, to += 2 * items) {
      pairs[to] = a[from] as number;
      pairs[to + 1] = b[from] as number;
    }
  }
  return pairs;
}

/** The segments of each call to the device. */
function inCalls({ items }: Plan, segments: readonly Segment[]): Segment[][] {
  const calls: Segment[][] = [];
  let waiting = Infinity;
  for (const segment of segments) {
    const products = items * (segment.end - segment.first);
    if (waiting + products > MAX_UPLOADED_PRODUCTS) {
      calls.push([]);
      waiting = 0;
    }
    calls[calls.length - 1].push(segment);
    waiting += products;
  }
  return calls;
}

/** Long rows are uploaded a stretch of k at a time, so that all of them run side by side. */
async function evaluatePiece(device: Device, unit: Unit, batch: Batch): Promise<Uint32Array> {
  const pipeline = await device.pipeline(['evaluate', unit.model, unit.formats], () => evaluateSource(unit));
  const step = stepLength(unit.model);
  const plan = planParts(device, unit, batch.c.length, batch.k, step);
  const segments = segmentsOf(plan, step, MAX_UPLOADED_PRODUCTS);
  const allWords = plan.items * (segments.length > 1 ? stateWords(unit) : 1);
  let carried: Uint32Array = new Uint32Array(batch.c as Uint32Array);
  for (const call of inCalls(plan, segments)) {
    [carried] = await device.run((submission) => {
      const states = submission.storage(allWords);
      submission.write(states, carried);
      for (const segment of call) {
        const uniform = submission.uniform(segment.words.length);
        submission.write(uniform, segment.words);
        const operands = submission.storage(pairsBySlot(batch, plan, segment));
        submission.dispatch(pipeline, { 0: uniform, 1: states, 2: operands }, segment.groups);
      }
      return [{ buffer: states, words: call[call.length - 1].end === plan.k ? plan.rows : allWords }];
    });
  }
  return carried;
}

export async function evaluate(device: Device, unit: Unit, batch: Batch): Promise<Words> {
  const rows = batch.c.length;
  const d = allocateWords(unit.formats.out, rows);
  const most = Math.min(
    maxItems(device, unit),
    Math.max(Math.floor(MAX_UPLOADED_PRODUCTS / batch.k), FULL_THREADS),
  );
  for (let from = 0; from < rows; from += most) {
    copyWords(
      d,
      await evaluatePiece(device, unit, sliceBatch(batch, from, Math.min(from + most, rows))),
      from,
    );
  }
  return d;
}
