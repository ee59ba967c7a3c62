// Bit patterns in typed arrays: to and from numbers, and inner products in bulk.

import { findFormat } from '../../src/arithmetic/formats/format.js';
import type { RoundingCounts } from '../../src/arithmetic/formats/quantise.js';
import { readScaledValues } from '../../src/arithmetic/formats/scaled-values.js';
import type { Value } from '../../src/arithmetic/formats/values.js';
import {
  allocateWords,
  checkWords,
  copyWords,
  decodeAll,
  type Word,
  type Words,
} from '../../src/arithmetic/formats/words.js';
import { integerIn } from '../../src/base/checks.js';
import { InputError } from '../../src/base/errors.js';
import { checkedBatch } from '../../src/data/given-rows.js';
import { checkLengths } from '../../src/data/vector-row.js';
import { withEngine } from '../engines/select.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { type ModelOptions, unitOf } from '../options/units.js';
import { inOrder } from '../pacing/in-order.js';
import { Pacer } from '../pacing/pacer.js';
import type { DotOptions } from './dot.js';

export interface DotManyOptions extends ModelOptions, EngineOptions, ProgressOptions {}

const PRODUCTS_PER_CALL = { scalar: 2 ** 18, wasm: 2 ** 22, webgpu: 2 ** 26 };

/**
 * Rounds values once to a format, and counts those that changed. A block-scaled format is quantised group by group, and
 * each of its words has the scale's byte above the element's.
 */
export function toBits(
  values: ArrayLike<Value>,
  format: string,
  options: Pick<DotOptions, 'inputRounding' | 'group'> = {},
): { bits: Words } & RoundingCounts {
  const known = findFormat(format);
  const group = integerIn('group', options.group ?? known.scale?.group ?? 1, 1, 64);
  const { words, counts } = readScaledValues('values', known, { values, group }, options.inputRounding);
  return { bits: words, ...counts };
}

export function fromBits(bits: ArrayLike<Word>, format: string): Float64Array {
  const known = findFormat(format);
  return decodeAll(known, checkWords('bits', known, bits));
}

/** One inner product for each element of c, on a fast engine. a and b hold them row after row. */
export async function dotManyBits(
  a: ArrayLike<Word>,
  b: ArrayLike<Word>,
  c: ArrayLike<Word>,
  options: DotManyOptions,
): Promise<Words> {
  const unit = unitOf(options);
  const { formats } = unit;
  const [wordsA, wordsB, wordsC] = [
    checkWords('a', formats.a, a),
    checkWords('b', formats.b, b),
    checkWords('c', formats.out, c),
  ];
  const d = allocateWords(formats.out, c.length);
  if (a.length + b.length + c.length === 0) return d;
  if (a.length !== b.length || a.length % c.length !== 0) {
    throw new InputError(
      `a has ${a.length} words and b has ${b.length}. Each must have k for every one of the ${c.length} in c.`,
    );
  }
  const length = checkLengths(a.length / c.length, b.length / c.length);
  const { k, ...stored } = checkedBatch(formats, { k: length, a: wordsA, b: wordsB, c: wordsC });
  const pacer = new Pacer(options);
  return withEngine(options, formats, async (engine) => {
    const step = Math.ceil(PRODUCTS_PER_CALL[engine.name] / k);
    const tasks = Array.from({ length: Math.ceil(c.length / step) }, (_, i) => () => {
      const rows = (words: Words, width: number): Words =>
        words.subarray(i * step * width, (i + 1) * step * width);
      return engine.evaluate(unit, { k, a: rows(stored.a, k), b: rows(stored.b, k), c: rows(wordsC, 1) });
    });
    let done = 0;
    for await (const results of inOrder(tasks, engine.slots)) {
      copyWords(d, results, done);
      done += results.length;
      await pacer.report(done, d.length);
    }
    return d;
  });
}
