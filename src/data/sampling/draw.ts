// Samples as a pure function of (seed, index). docs/sampling.md specifies the stream.

import { allocateBatch, type Batch } from '../../arithmetic/formats/batch.js';
import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import { leadingExponent, roundDyadic, toDyadic } from '../../arithmetic/formats/dyadic.js';
import type { Format } from '../../arithmetic/formats/format.js';
import { defaultRounding, roundTo } from '../../arithmetic/formats/round.js';
import { encode, type Word } from '../../arithmetic/formats/words.js';
import { drawEdges } from './edges.js';
import type { Bounds, Range, Sampling } from './ensembles.js';
import { CHUNK_LENGTH, openStream, type Xoshiro } from './generators.js';
import { Mt19937 } from './mt19937.js';
import { NORMAL_POINT, normalMagnitude } from './normal-table.js';
import { withPositions } from './positions.js';
import { drawScaledChunk } from './scaled.js';

/** A uniform draw is ±((word·sig / 2^(31+dropBits)) | 1) · 2^exp, rounded to its format. */
export interface UniformScale {
  /** The bound's significand in (2^30, 2^31]; 0 for a bound of zero. */
  readonly sig: number;
  readonly exp: number;
  /** 24 bits are drawn for narrow formats, so that they are exact in a float, and 31 for fp32. */
  readonly dropBits: number;
}

export function uniformScale(format: Format, bound: number): UniformScale {
  const dropBits = format.fractionBits > 10 ? 1 : 8;
  if (bound === 0) return { sig: 0, exp: 0, dropBits };
  const exact = toDyadic(bound);
  const lead = leadingExponent(exact);
  const sig = Number(exact.sig >> BigInt(lead - 30 - exact.exp));
  return sig === 2 ** 30
    ? { sig: 2 ** 31, exp: lead - 32 + dropBits, dropBits }
    : { sig, exp: lead - 31 + dropBits, dropBits };
}

/** ±(magnitude | 1) · 2^exp in `format`. The odd last bit stands for the bits never drawn; fp64 draws 32 of them. */
function finish(format: Format, stream: Xoshiro, word: number, magnitude: number, exp: number): Word {
  const sign = word & 1 ? -1 : 1;
  if (format.width < 64) {
    return encode(format, roundTo(format, sign * (magnitude | 1) * powerOfTwo(Math.max(exp, -300)), 'rne'));
  }
  const sig = BigInt(sign) * ((BigInt(magnitude) << 32n) | BigInt(stream.next()) | 1n);
  return encode(format, roundDyadic(format, { sig, exp: exp - 32 }, 'rne').value);
}

/** A signed word as its magnitude, with the sign in bit 0. SIMD kernels then need no sign logic. */
function zigzag(word: number): number {
  return ((word << 1) ^ (word >> 31)) >>> 0;
}

type DrawWord = (stream: Xoshiro) => Word;

function uniformWord(format: Format, bound: number): DrawWord {
  const { sig, exp, dropBits } = uniformScale(format, bound);
  return (stream) => {
    const word = zigzag(stream.next());
    if (sig === 0) return encode(format, 0);
    // word·sig has 63 bits: multiply its halves apart.
    const scaled = Math.floor(((word >>> 16) * sig + Math.floor(((word & 0xffff) * sig) / 0x10000)) / 0x8000);
    return finish(format, stream, word, scaled >>> dropBits, exp);
  };
}

function normalWord(format: Format): DrawWord {
  return (stream) => {
    const word = stream.next();
    return finish(format, stream, word, normalMagnitude(word), -NORMAL_POINT);
  };
}

function randomWord({ width }: Format): DrawWord {
  if (width === 64) return (stream) => (BigInt(stream.next()) << 32n) | BigInt(stream.next());
  return (stream) => stream.next() >>> (32 - width);
}

type DrawRow = (index: number, batch: Batch, row: number) => void;

function counterRows({ formats, distribution, seed, k }: Sampling): DrawRow {
  if (distribution.kind === 'edges') {
    return (index, batch, row) => drawEdges(formats, distribution.recipes, seed, index, batch, row);
  }
  const [drawA, drawB, drawC] = (['a', 'b', 'c'] as const).map((operand) => {
    const format = operand === 'c' ? formats.out : formats[operand];
    if (distribution.kind === 'uniform') return uniformWord(format, distribution.bounds[operand]);
    return distribution.kind === 'normal' ? normalWord(format) : randomWord(format);
  });
  return (index, batch, row) => {
    for (let first = 0; first < k; first += CHUNK_LENGTH) {
      const stream = openStream(seed, index, first / CHUNK_LENGTH);
      if (first === 0) batch.c[row] = drawC(stream);
      const end = Math.min(first + CHUNK_LENGTH, k);
      if (formats.a.scale) {
        drawScaledChunk(formats, distribution.kind, stream, batch, row, first, end);
        continue;
      }
      for (let slot = first; slot < end; slot++) {
        batch.a[row * k + slot] = drawA(stream);
        batch.b[row * k + slot] = drawB(stream);
      }
    }
  };
}

/** The paper's generator is sequential: it jumps forward to an index, and starts again to go back. */
function mt19937Rows({ formats, seed, k }: Sampling, bounds: Bounds): DrawRow {
  let twister = new Mt19937(seed);
  let nextIndex = 0;
  const draw = (format: Format, bound: number): Word =>
    encode(format, roundTo(format, twister.nextFloat(Math.fround(bound)), defaultRounding(format)));
  return (index, batch, row) => {
    if (index < nextIndex) [twister, nextIndex] = [new Mt19937(seed), 0];
    twister.skip(index - nextIndex, 2 * k + 1);
    for (let slot = 0; slot < k; slot++) batch.a[row * k + slot] = draw(formats.a, bounds.a);
    for (let slot = 0; slot < k; slot++) batch.b[row * k + slot] = draw(formats.b, bounds.b);
    batch.c[row] = draw(formats.out, bounds.c);
    nextIndex = index + 1;
  };
}

export type Sampler = (range: Range) => Batch;

export function createSampler(sampling: Sampling): Sampler {
  const { distribution, generator } = sampling;
  const drawRow =
    generator === 'mt19937' && distribution.kind === 'uniform'
      ? mt19937Rows(sampling, distribution.bounds)
      : counterRows(sampling);
  return ({ start, count }) => {
    const batch = allocateBatch(sampling.formats, sampling.k, count);
    for (let row = 0; row < count; row++) drawRow(start + row, batch, row);
    return sampling.formats.sparse ? withPositions(sampling.formats, sampling.seed, start, batch) : batch;
  };
}
