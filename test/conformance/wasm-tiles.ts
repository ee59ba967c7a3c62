// Tiles for the guards of the SIMD kernels' fast paths. A path is taken for a whole strip or tile, so that one hard lane
// among easy ones tests nothing: every lane must sit just inside a guard, or every lane just outside it.
import { expect } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { compiledBuild } from '../../host/engines/wasm/builds.js';
import { callKernels } from '../../host/engines/wasm/kernels.js';
import { KernelMemory } from '../../host/engines/wasm/memory.js';
import { roundUnbounded } from '../../src/arithmetic/formats/round.js';
import { allocateWords, encode } from '../../src/arithmetic/formats/words.js';

let instance = null;

/** Holds a tile to the reference, and tells how far along k it went in f32 lanes. */
export async function check(each, tile) {
  instance ??= await WebAssembly.instantiate((await compiledBuild()).module);
  let inFloats = tile.k;
  const gemmSlab = (...args) => {
    inFloats = Math.min(inFloats, args[4]);
    instance.exports.gemmSlab(...args);
  };
  const memory = new KernelMemory({ exports: { ...instance.exports, gemmSlab } });
  const expected = await scalarEngine.multiply(each, tile);
  const actual = callKernels(memory, 'multiply', [each, tile]);
  const at = expected.findIndex((word, i) => word !== actual[i]);
  expect(actual[at]?.toString(16), `the bits of element ${at}`).toBe(expected[at]?.toString(16));
  return inFloats;
}

let state = 1;

/** In [0, 1). `tileOf` seeds it. */
export function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}

const sign = () => (random() < 0.5 ? -1 : 1);
export const anyAt = (exp) => sign() * (1 + random()) * 2 ** exp;
/** An operand whose values all have this exponent. */
export const allAt = (exp) => () => anyAt(exp);
export const always = (value) => () => value;
/** Cut to a format, this is the largest number of its binade. */
export const ALMOST_TWO = 2 - 2 ** -30;

/** `a` and `b` give a value for a place along k and a row or column, and `c` for a column. They are cut to fit. */
export function tileOf({ formats }, k, a, b, c = () => 0, rows = 3, cols = 32) {
  state = 1;
  const fill = (format, length, valueAt) =>
    allocateWords(format, length).map((_, i) => {
      const value = valueAt(i);
      return encode(
        format,
        Number.isFinite(value) ? roundUnbounded(format, value, 'rz', format.fractionBits) : value,
      );
    });
  return {
    rows,
    cols,
    k,
    a: fill(formats.a, rows * k, (i) => a(i % k, Math.floor(i / k))),
    b: fill(formats.b, k * cols, (i) => b(Math.floor(i / cols), i % cols)),
    c: fill(formats.out, rows * cols, (i) => c(i % cols)),
  };
}

export const checkTile = (each, ...tile) => check(each, tileOf(each, ...tile));

export const span = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
