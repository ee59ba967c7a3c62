// The uniform and normal samples of src/data/sampling/draw.ts, drawn as values and then rounded in bulk.

import { powerOfTwo } from '../../../src/arithmetic/formats/binary64.js';
import type { Format } from '../../../src/arithmetic/formats/format.js';
import { noRounding } from '../../../src/arithmetic/formats/quantise.js';
import { quantiseQuickly } from '../../../src/arithmetic/formats/quantise-quickly.js';
import type { Words } from '../../../src/arithmetic/formats/words.js';
import { type Sampler, uniformScale } from '../../../src/data/sampling/draw.js';
import type { Sampling } from '../../../src/data/sampling/ensembles.js';
import { CHUNK_LENGTH, openStream } from '../../../src/data/sampling/generators.js';
import { NORMAL_POINT, normalMagnitude } from '../../../src/data/sampling/normal-table.js';

function uniformValues(words: Int32Array, format: Format, bound: number): Float64Array {
  const { sig, exp, dropBits } = uniformScale(format, bound);
  const values = new Float64Array(words.length);
  if (sig === 0) return values;
  const unit = powerOfTwo(Math.max(exp, -300));
  for (let i = 0; i < words.length; i++) {
    const sign = words[i] >> 31;
    const folded = (words[i] << 1) ^ sign;
    const scaled = Math.floor(
      ((folded >>> 16) * sig + Math.floor(((folded & 0xffff) * sig) / 0x10000)) / 0x8000,
    );
    values[i] = (sign | 1) * ((scaled >>> dropBits) | 1) * unit;
  }
  return values;
}

function normalValues(words: Int32Array): Float64Array {
  const values = new Float64Array(words.length);
  const unit = powerOfTwo(-NORMAL_POINT);
  for (let i = 0; i < words.length; i++)
    values[i] = (1 - 2 * (words[i] & 1)) * (normalMagnitude(words[i] >>> 0) | 1) * unit;
  return values;
}

/** Nothing for fp64, block scales, sparsity, the paper's generator, and the other distributions. */
export function quickSampler({ formats, distribution, generator, seed, k }: Sampling): Sampler | undefined {
  const isCovered = distribution.kind === 'uniform' || distribution.kind === 'normal';
  if (!isCovered || generator === 'mt19937' || formats.a.width === 64 || formats.a.scale || formats.sparse)
    return undefined;
  const round = (operand: 'a' | 'b' | 'c', words: Int32Array): Words => {
    const format = operand === 'c' ? formats.out : formats[operand];
    const values =
      distribution.kind === 'uniform'
        ? uniformValues(words, format, distribution.bounds[operand])
        : normalValues(words);
    return quantiseQuickly(format, values, 'rne', noRounding());
  };
  return ({ start, count }) => {
    const [a, b, c] = [count * k, count * k, count].map((length) => new Int32Array(length));
    for (let row = 0, place = 0; row < count; row++) {
      for (let chunk = 0, left = k; left > 0; chunk++, left -= CHUNK_LENGTH) {
        const stream = openStream(seed, start + row, chunk);
        if (chunk === 0) c[row] = stream.next();
        for (const end = place + Math.min(left, CHUNK_LENGTH); place < end; place++) {
          a[place] = stream.next();
          b[place] = stream.next();
        }
      }
    }
    return { k, a: round('a', a), b: round('b', b), c: round('c', c) };
  };
}
