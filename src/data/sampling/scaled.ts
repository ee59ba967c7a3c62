// Samples of block-scaled formats, but for `edges`. Each group draws its scales and then its elements.
import type { Batch } from '../../arithmetic/formats/batch.js';
import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Format, Formats } from '../../arithmetic/formats/format.js';
import { overScale, scaleFor } from '../../arithmetic/formats/quantise-groups.js';
import { roundTo } from '../../arithmetic/formats/round.js';
import { decodeScale, elementCode, type Scaling, scaledWord } from '../../arithmetic/formats/scale.js';
import { encode, maxFiniteCode } from '../../arithmetic/formats/words.js';
import type { Xoshiro } from './generators.js';
import { NORMAL_POINT, normalMagnitude } from './normal-table.js';

/** Elements are drawn eight at a time, which is one word of fp4. */
const RUN = 8;

/** A word holds 8 elements of 4 bits, or 4 in the top bits of its bytes. The lowest bits come first. */
function randomCodes({ width }: Format, stream: Xoshiro): number[] {
  const words = width === 4 ? [stream.next()] : [stream.next(), stream.next()];
  return Array.from({ length: RUN }, (_, i) =>
    width === 4 ? (words[0] >>> (4 * i)) & 15 : ((words[i >> 2] >>> (8 * (i & 3))) & 255) >>> (8 - width),
  );
}

/** Inf and NaN become the largest number of their sign. */
function finite(format: Format, code: number): number {
  const sign = code & (1 << (format.width - 1));
  return sign | Math.min(code - sign, maxFiniteCode(format));
}

/** From 2^-4 to 2^3, or from 0.25 to 3.75. */
function moderateScale({ name }: Scaling, byte: number): number {
  return name === 'ue8m0' ? 123 + (byte & 7) : 0x28 + (byte & 31);
}

function randomGroup(formats: Formats, scaling: Scaling, stream: Xoshiro, isTame: boolean): number[][] {
  const word = stream.next();
  const scales = [word >>> 24, (word >>> 16) & 255].map((byte) =>
    isTame ? moderateScale(scaling, byte) : byte,
  );
  const words: number[][] = [[], []];
  for (let first = 0; first < scaling.group; first += RUN) {
    for (const [side, format] of [formats.a, formats.b].entries()) {
      for (const code of randomCodes(format, stream))
        words[side].push(scaledWord(isTame ? finite(format, code) : code, scales[side]));
    }
  }
  return words;
}

/** Standard normal values, quantised. No tie can occur, since each has an odd last bit far below the format's. */
function normalGroup(format: Format, { name, group }: Scaling, stream: Xoshiro): number[] {
  const values = Array.from({ length: group }, () => {
    const word = stream.next();
    return (word & 1 ? -1 : 1) * (normalMagnitude(word) | 1) * powerOfTwo(-NORMAL_POINT);
  });
  const byte = scaleFor(format, name, Math.max(...values.map(Math.abs)));
  const element = (value: number): number =>
    roundTo(format, overScale(format, value, decodeScale(name, byte)), 'rne');
  return values.map((value) => scaledWord(elementCode(encode(format, element(value)) as number), byte));
}

/** Fills slots `from` up to `to` of a row. A last group that is cut short is still drawn whole. */
export function drawScaledChunk(
  formats: Formats,
  kind: 'uniform' | 'normal' | 'bits',
  stream: Xoshiro,
  { k, a, b }: Batch,
  row: number,
  from: number,
  to: number,
): void {
  const scaling = formats.a.scale as Scaling;
  for (let first = from; first < to; first += scaling.group) {
    const [wordsA, wordsB] =
      kind === 'normal'
        ? [normalGroup(formats.a, scaling, stream), normalGroup(formats.b, scaling, stream)]
        : randomGroup(formats, scaling, stream, kind === 'uniform');
    for (let i = 0; i < Math.min(scaling.group, to - first); i++) {
      a[row * k + first + i] = wordsA[i];
      b[row * k + first + i] = wordsB[i];
    }
  }
}
