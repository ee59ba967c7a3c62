// What `engines --check` runs. Between them the cases reach every kind of kernel, and both sides of the fast paths.
import { resolveFormats } from '../../../src/arithmetic/formats/formats.js';
import { allocateWords, copyWords, type Words } from '../../../src/arithmetic/formats/words.js';
import type { Matrix } from '../../../src/data/matrix/matrix.js';
import { createSampler } from '../../../src/data/sampling/draw.js';
import { resolveSampling } from '../../../src/data/sampling/ensembles.js';

export const SWEEP_CHECKS = [
  { model: 'h100', against: 'a100', in: 'fp16', ensemble: 'narrow' },
  { model: 'h100', against: 'exact', in: 'bf16', ensemble: 'edges' },
  { model: 'v100', against: 'fma', in: 'fp16', out: 'fp16', ensemble: 'bits' },
  { model: 'b200', against: 'h100/mma.sync', in: 'e4m3,e5m2', ensemble: 'edges', k: 8 },
  { model: 'a100', against: 'exact', in: 'tf32', ensemble: 'normal', k: 300 },
  { model: 'b200', against: 'exact', in: 'nvfp4', ensemble: 'edges' },
  { model: 'mi300', against: 'mi250', in: 'bf16', ensemble: 'edges', k: 8 },
];

export const MATRIX_CHECKS = [
  { model: 'h100', in: 'bf16', ensemble: 'normal' },
  { model: 'h100', in: 'bf16', ensemble: 'edges' },
  { model: 'h100', in: 'e4m3', ensemble: 'normal', like: 'torch', splitK: 2, scaleA: 0.3 },
  { model: 'b200', in: 'nvfp4', ensemble: 'normal' },
];

/** The scalar sampler is slow, so a large matrix repeats its first rows. */
const DRAWN_WORDS = 2 ** 16;

/** A, and B or its transpose: each has `rows` samples of length k as its rows. */
export function matrixFor(
  input: string,
  ensemble: string,
  rows: number,
  k: number,
): Record<'a' | 'b', Matrix<Words>> {
  const formats = resolveFormats(input);
  const count = Math.min(rows, Math.ceil(DRAWN_WORDS / k));
  const batch = createSampler(resolveSampling(formats, { ensemble, k }))({ start: 0, count });
  const filled = (side: 'a' | 'b'): Matrix<Words> => {
    const data = allocateWords(formats[side], rows * k);
    for (let at = 0; at < data.length; at += count * k)
      copyWords(data, batch[side].subarray(0, data.length - at), at);
    return { rows, cols: k, data };
  };
  return { a: filled('a'), b: filled('b') };
}
