// Bit patterns in typed arrays: to and from numbers, and inner products in bulk.
import { InputError } from '../../src/errors.js';
import { findFormat } from '../../src/formats/format.js';
import type { RoundingCounts } from '../../src/formats/quantise.js';
import {
  allocateWords,
  checkWords,
  copyWords,
  decodeAll,
  type Word,
  type Words,
} from '../../src/formats/words.js';
import { checkLengths } from '../../src/vector-row.js';
import { withEngine } from '../engines/select.js';
import { type DotOptions, readValues, type Value } from './dot.js';
import { type EngineOptions, type ModelOptions, type ProgressOptions, unitOf } from './options.js';
import { inOrder, Pacer } from './pacer.js';

export interface DotManyOptions extends ModelOptions, EngineOptions, ProgressOptions {}

const PRODUCTS_PER_CALL = { scalar: 2 ** 18, wasm: 2 ** 22, webgpu: 2 ** 22 };

/** Rounds values once to a format, and counts those that changed. */
export function toBits(
  values: ArrayLike<Value>,
  format: string,
  options: Pick<DotOptions, 'inputRounding'> = {},
): { bits: Words } & RoundingCounts {
  const { words, counts } = readValues('values', findFormat(format), values, options.inputRounding);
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
  const k = checkLengths(a.length / c.length, b.length / c.length);
  const pacer = new Pacer(options);
  return withEngine(options, formats, async (engine) => {
    const step = Math.ceil(PRODUCTS_PER_CALL[engine.name] / k);
    const tasks = Array.from({ length: Math.ceil(c.length / step) }, (_, i) => () => {
      const rows = (words: Words, width: number): Words =>
        words.subarray(i * step * width, (i + 1) * step * width);
      return engine.evaluate(unit, { k, a: rows(wordsA, k), b: rows(wordsB, k), c: rows(wordsC, 1) });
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
