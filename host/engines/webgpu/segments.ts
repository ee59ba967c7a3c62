// The host's side of shaders/wgsl/segment.wgsl.
import type { Unit } from '../../../src/arithmetic/models/model.js';
import type { Device, Submission } from './device.js';
import { stateWords, THREADS } from './source.js';

/** Mesa's software driver silently ends a thread's loops after 65,535 iterations in all. */
const MAX_SEGMENT_LENGTH = 2048;
/** Well under 100 ms on a modest GPU. */
export const MAX_SEGMENT_PRODUCTS = 2 ** 28;

export interface Extent {
  readonly count: number;
  readonly k: number;
  readonly rows?: number;
  readonly cols?: number;
}

/** The most inner products whose states fit one buffer and whose threads fit one dispatch. */
export function maxItems(device: Device, unit: Unit): number {
  return Math.min(Math.floor(device.maxWords / stateWords(unit)), device.maxGroups * THREADS);
}

export function segmentLength(count: number, step: number, products = MAX_SEGMENT_PRODUCTS): number {
  return step * Math.max(Math.floor(Math.min(MAX_SEGMENT_LENGTH, products / count) / step), 1);
}

/** Calls `dispatch` for each segment, with bindings 0 and 1 ready. Gives the buffer that ends up holding d. */
export function forEachSegment(
  submission: Submission,
  unit: Unit,
  { count, k, rows = 0, cols = 0 }: Extent,
  step: number,
  c: Uint32Array | undefined,
  dispatch: (bindings: Record<number, GPUBuffer>, first: number, end: number) => void,
): GPUBuffer {
  const length = segmentLength(count, step);
  const segment = submission.uniform(7);
  const states = submission.storage(count * (k > length ? stateWords(unit) : 1));
  if (c) submission.write(states, c);
  for (let first = 0; first < k; first += length) {
    const end = Math.min(first + length, k);
    submission.write(segment, Uint32Array.of(count, first, end, k, rows, cols));
    dispatch({ 0: segment, 1: states }, first, end);
  }
  return states;
}
