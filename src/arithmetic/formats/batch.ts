// Inner products in bulk, as bit patterns: the shapes that every engine takes.
import type { Formats } from './format.js';
import { allocateWords, copyWords, type Words } from './words.js';

/** `c.length` inner products of length k. Row i is a[i·k ..] and b[i·k ..]. */
export interface Batch {
  readonly k: number;
  readonly a: Words;
  readonly b: Words;
  readonly c: Words;
  /** Of closed-up sparse rows, to write them in full: 1 at each of a row's 2k positions that A stores, and B's other k words. */
  readonly kept?: Uint8Array;
  readonly droppedB?: Words;
}

/** A piece of D = AB + C, all row-major: a is rows×k, b is k×cols, c is rows×cols. */
export interface Tile extends Batch {
  readonly rows: number;
  readonly cols: number;
}

export function allocateBatch(formats: Formats, k: number, count: number): Batch {
  return {
    k,
    a: allocateWords(formats.a, count * k),
    b: allocateWords(formats.b, count * k),
    c: allocateWords(formats.out, count),
  };
}

/** A copy of rows `from` up to `to`. */
export function sliceBatch({ k, a, b, c, kept, droppedB }: Batch, from: number, to: number): Batch {
  const dropped = kept &&
    droppedB && { kept: kept.slice(2 * from * k, 2 * to * k), droppedB: droppedB.slice(from * k, to * k) };
  return { k, a: a.slice(from * k, to * k), b: b.slice(from * k, to * k), c: c.slice(from, to), ...dropped };
}

/** Joins batches of one k. */
export function joinBatches(formats: Formats, batches: readonly Batch[]): Batch {
  const count = batches.reduce((total, batch) => total + batch.c.length, 0);
  const joined = allocateBatch(formats, batches[0].k, count);
  const dropped = batches.every((batch) => batch.kept) && {
    kept: new Uint8Array(2 * joined.a.length),
    droppedB: joined.b.slice(),
  };
  let row = 0;
  for (const { k, a, b, c, kept, droppedB } of batches) {
    if (dropped && kept && droppedB) {
      dropped.kept.set(kept, 2 * row * k);
      copyWords(dropped.droppedB, droppedB, row * k);
    }
    copyWords(joined.a, a, row * k);
    copyWords(joined.b, b, row * k);
    copyWords(joined.c, c, row);
    row += c.length;
  }
  return { ...joined, ...dropped };
}
