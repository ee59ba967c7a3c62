// The host's side of shaders/wgsl/parts.wgsl: how inner products are shared out among threads and dispatches.
import type { Unit } from '../../../src/arithmetic/models/model.js';
import type { Device } from './device.js';
import { maxItems, segmentLength } from './segments.js';
import { hasParts, THREADS } from './source.js';

/** Enough to keep a large GPU busy. */
export const FULL_THREADS = 2 ** 15;
/** Shorter parts would spend more on their states than on their products. */
const MIN_PART_LENGTH = 256;
/** One thread adds up the parts, in fewer than the 65,535 iterations that Mesa's software driver allows. */
const MAX_PARTS = 1024;

export interface Plan {
  readonly rows: number;
  readonly k: number;
  /** Rows times parts. */
  readonly items: number;
  readonly partLength: number;
}

/** One dispatch: these slots of every part. */
export interface Segment {
  readonly first: number;
  readonly end: number;
  readonly groups: number;
  /** As segment.wgsl reads it. */
  readonly words: Uint32Array;
}

/** Parts begin at multiples of `grain`. */
export function planParts(device: Device, unit: Unit, rows: number, k: number, grain: number): Plan {
  const room = Math.min(FULL_THREADS, maxItems(device, unit)) / rows;
  const parts = hasParts(unit) ? Math.floor(Math.min(room, k / MIN_PART_LENGTH, MAX_PARTS)) : 1;
  const partLength = parts > 1 ? grain * Math.ceil(k / parts / grain) : k;
  return { rows, k, items: rows * Math.ceil(k / partLength), partLength };
}

/** In order. Each begins at a multiple of `grain`, and has at most `maxProducts` if one grain has no more. */
export function segmentsOf(
  { rows, k, items, partLength }: Plan,
  grain: number,
  maxProducts?: number,
): Segment[] {
  const segment = (first: number, end: number, threads: number): Segment => ({
    first,
    end,
    groups: Math.ceil(threads / THREADS),
    words: Uint32Array.of(items, first, end, k, rows, 0, partLength),
  });
  const length = segmentLength(items, grain, maxProducts);
  const segments = Array.from({ length: Math.ceil(partLength / length) }, (_, i) =>
    segment(i * length, Math.min((i + 1) * length, partLength), items),
  );
  return items > rows ? [...segments, segment(k, k, rows)] : segments;
}
