// The transcript: every inner product that a device was asked, or that a recording holds, with the answer. It is all
// that a fit goes by. One inner product is a row, and rows come in sets of one k. A model reproduces the transcript
// if it gives every answer bit for bit; a row that it gets wrong is a miss.
import type { Batch } from '../../arithmetic/formats/batch.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import { exponentIn } from '../../arithmetic/formats/round.js';
import { decode, type Word, type Words } from '../../arithmetic/formats/words.js';
import type { Unit } from '../../arithmetic/models/model.js';
import type { Case } from '../../data/case.js';

/** Runs a model on an engine. */
export type Evaluate = (unit: Unit, batch: Batch) => Promise<Words>;

/** A set: rows of one k, and the device's result for each. */
export interface Answered {
  readonly batch: Batch;
  readonly d: Words;
  /** The feature test that each of the first rows belongs to. */
  readonly tests?: readonly string[];
}

/** Where a row is in a transcript. */
export interface Place {
  readonly set: Answered;
  readonly row: number;
}

/** A row's inputs as values, and the device's result as a word. */
export interface Observation extends Case {
  readonly d: Word;
}

/** One row as values, up to its last product that is not zero: no block model sees the zeros after that. */
export function observe(formats: Formats, { set, row }: Place): Observation {
  const { k, a, b, c } = set.batch;
  let end = (row + 1) * k;
  while (end > row * k + 1 && decode(formats.a, a[end - 1]) * decode(formats.b, b[end - 1]) === 0) end--;
  const [valuesA, valuesB]: number[][] = [[], []];
  for (let i = row * k; i < end; i++) {
    valuesA.push(decode(formats.a, a[i]));
    valuesB.push(decode(formats.b, b[i]));
  }
  return { a: valuesA, b: valuesB, c: decode(formats.out, c[row]), d: set.d[row] };
}

/** `ea+eb` of each product that is finite and not zero. */
export function productExponents(formats: Formats, { a, b }: Case): number[] {
  const exponents: number[] = [];
  for (let i = 0; i < a.length; i++) {
    if (a[i] * b[i] === 0 || !Number.isFinite(a[i] * b[i])) continue;
    exponents.push(exponentIn(formats.a, a[i]) + exponentIn(formats.b, b[i]));
  }
  return exponents;
}

export class Transcript {
  readonly formats: Formats;
  readonly evaluate: Evaluate;
  /** In order of k, since short rows are the quickest way to find a miss. */
  readonly sets: Answered[] = [];

  constructor(formats: Formats, evaluate: Evaluate, sets: readonly Answered[] = []) {
    this.formats = formats;
    this.evaluate = evaluate;
    for (const set of sets) this.add(set);
  }

  /** The number of rows. */
  get size(): number {
    return this.sets.reduce((total, set) => total + set.d.length, 0);
  }

  add(set: Answered): void {
    if (set.d.length === 0) return;
    const after = this.sets.findIndex((other) => other.batch.k > set.batch.k);
    this.sets.splice(after < 0 ? this.sets.length : after, 0, set);
  }

  /** The rows of one set that `unit` gets wrong. */
  async missesIn(set: Answered, unit: Unit): Promise<Place[]> {
    const results = await this.evaluate(unit, set.batch);
    const misses: Place[] = [];
    for (let row = 0; row < results.length; row++) if (results[row] !== set.d[row]) misses.push({ set, row });
    return misses;
  }

  /** The rows that `unit` gets wrong. It stops early, after the set that takes their count past `enough`. */
  async misses(unit: Unit, enough = Infinity): Promise<Place[]> {
    let misses: Place[] = [];
    for (const set of this.sets) {
      misses = misses.concat(await this.missesIn(set, unit));
      if (misses.length > enough) break;
    }
    return misses;
  }

  async agreesWith(unit: Unit): Promise<boolean> {
    return (await this.misses(unit, 0)).length === 0;
  }

  without(places: readonly Place[]): Transcript {
    const dropped = new Map(this.sets.map((set) => [set, new Set<number>()]));
    for (const { set, row } of places) dropped.get(set)?.add(row);
    return this.filter(({ set, row }) => !dropped.get(set)?.has(row));
  }

  /** The same transcript with only the rows that `keep` accepts. */
  filter(keep: (place: Place) => boolean): Transcript {
    const sets = this.sets.map((set): Answered => {
      const { k, a, b, c } = set.batch;
      const kept = Array.from({ length: set.d.length }, (_, row) => keep({ set, row }));
      const pick = (words: Words, length: number): Words =>
        (words as Uint32Array).filter((_, i) => kept[Math.floor(i / length)]);
      const batch = { k, a: pick(a, k), b: pick(b, k), c: pick(c, 1) };
      return { batch, d: pick(set.d, 1), tests: set.tests?.filter((_, row) => kept[row]) };
    });
    return new Transcript(this.formats, this.evaluate, sets);
  }
}
