import type { Batch } from '../arithmetic/formats/batch.js';
import type { Formats } from '../arithmetic/formats/format.js';
import { decode, decodeAll, encodeAll } from '../arithmetic/formats/words.js';

/** One inner product, as values of its formats. */
export interface Case {
  readonly a: readonly number[];
  readonly b: readonly number[];
  readonly c: number;
}

export function caseOf(formats: Formats, { k, a, b, c }: Batch, row = 0): Case {
  return {
    a: [...decodeAll(formats.a, a.subarray(row * k, (row + 1) * k))],
    b: [...decodeAll(formats.b, b.subarray(row * k, (row + 1) * k))],
    c: decode(formats.out, c[row]),
  };
}

export function batchOf(formats: Formats, { a, b, c }: Case): Batch {
  return {
    k: a.length,
    a: encodeAll(formats.a, a),
    b: encodeAll(formats.b, b),
    c: encodeAll(formats.out, [c]),
  };
}

/** The slots whose product is not zero. NaN counts. */
export function liveSlots({ a, b }: Case): number[] {
  return [...a.keys()].filter((i) => (a[i] !== 0 && b[i] !== 0) || Number.isNaN(a[i] * b[i]));
}
