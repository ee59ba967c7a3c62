// Turns feature tests into inputs. A test names the values of its products, whatever the formats; this finds operands
// that give them, drops the tests that the formats cannot hold, and packs the rest into a batch.
import { allocateBatch, type Batch } from '../../arithmetic/formats/batch.js';
import { exponentOf, powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import { patternOf } from '../../arithmetic/formats/sparse.js';
import { copyWords, encode } from '../../arithmetic/formats/words.js';
import { type Case, wordsOf } from '../../data/case.js';
import { withPositions } from '../../data/sampling/positions.js';
import { isValidCase } from '../hunt/simplify.js';

/** A product by its value, or by its two operands where they matter. */
export type Product = number | readonly [a: number, b: number];

export interface TestVector {
  /** The feature that it tests. */
  readonly test: string;
  readonly c: number;
  /** By slot. Holes are zeros. */
  readonly products: readonly (Product | undefined)[];
}

export function highestProduct({ a, b }: Formats): number {
  return a.maxExp + b.maxExp;
}

/** The lowest `ea+eb`. */
export function lowestProduct({ a, b }: Formats): number {
  return a.minExp + b.minExp;
}

/** Operands for sigA × sigB × 2^exp: as alike in size as may be, and subnormal only where they must be. */
export function operands({ a, b }: Formats, sigA: number, sigB: number, exp: number): [number, number] {
  const [low, high] = [Math.max(a.minExp, exp - b.maxExp), Math.min(a.maxExp, exp - b.minExp)];
  const shortfall = a.minExp + b.minExp - exp;
  const fromB = Math.min(shortfall, b.fractionBits - (sigB === 1 ? 0 : 1));
  const expA = shortfall > 0 ? exp - b.minExp + fromB : Math.min(Math.max(exp >> 1, low), high);
  const power = (of: number): number => powerOfTwo(Math.min(Math.max(of, -1074), 1023));
  return [sigA * power(expA), sigB * power(exp - expA)];
}

function factorsOf(formats: Formats, product: Product | undefined): readonly [number, number] {
  if (product === undefined || product === 0) return [0, 0];
  if (typeof product !== 'number') return product;
  const exp = exponentOf(product);
  return operands(formats, product / powerOfTwo(exp), 1, exp);
}

export interface TestCase extends Case {
  readonly test: string;
}

/** The vectors that the formats can hold, each once. */
export function testCases(formats: Formats, vectors: Iterable<TestVector>): TestCase[] {
  const kept = new Map<string, TestCase>();
  for (const { test, c, products } of vectors) {
    const pairs = Array.from(products, (product) => factorsOf(formats, product));
    const subject = { test, a: pairs.map(([a]) => a), b: pairs.map(([, b]) => b), c };
    const key = `${c} ${pairs}`;
    if (!kept.has(key) && isValidCase(formats, subject)) kept.set(key, subject);
  }
  return [...kept.values()];
}

/** Pads the cases with zeros: to the longest, and at least to `leastK`. Sparse ones get positions, in whole patterns. */
export function packCases(formats: Formats, cases: readonly Case[], leastK = 1): Batch {
  const multiple = formats.sparse ? patternOf(formats).length / 2 : 1;
  const k =
    multiple * Math.ceil(cases.reduce((longest, { a }) => Math.max(longest, a.length), leastK) / multiple);
  const batch = allocateBatch(formats, k, cases.length);
  for (const [row, subject] of cases.entries()) {
    for (const side of ['a', 'b'] as const) {
      // The zeros of a group carry its scale too.
      const elements = formats.scaleKind
        ? Array.from({ length: k }, (_, i) => subject[side][i] ?? 0)
        : subject[side];
      copyWords(batch[side], wordsOf(formats[side], elements, subject.scales?.[side]), row * k);
    }
    batch.c[row] = encode(formats.out, subject.c);
  }
  return formats.sparse ? withPositions(formats, 0, 0, batch) : batch;
}
