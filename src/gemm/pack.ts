// Rounding whole matrices to a format.
import type { Format } from '../formats/format.js';
import { noRounding, quantise, type RoundingCounts } from '../formats/quantise.js';
import type { Rounding } from '../formats/round.js';
import { allocateWords, maxFiniteCode, type Words } from '../formats/words.js';
import { blocksOf, CACHED_ELEMENTS, type Pausing } from './blocks.js';
import { type Matrix, putBlock, type View, valuesOf } from './matrix.js';

export interface Packed extends Matrix<Words> {
  readonly format: Format;
}

/** Leaves room in 32 bits for a carry, and below fp32's 23 for a half bit and a sticky bit. */
const SIG_FRACTION_BITS = 29;

/** `quantise`, on the bits of the values: several times as fast, which shows in a product's time. */
export function roundBlock(
  format: Format,
  values: Float64Array,
  rounding: Rounding,
  counts: RoundingCounts,
): Words {
  const { length } = values;
  counts.total += length;
  if (format.width === 64) return new BigUint64Array(values.slice().buffer);
  const { fractionBits, padBits, minExp } = format;
  const halves = new Int32Array(values.buffer, values.byteOffset, 2 * length);
  const words = allocateWords(format, length);
  const [maxCode, signPlace] = [maxFiniteCode(format), format.width - 1];
  const [toNearest, outwardSign] = [rounding === 'rne', ['ru', 'rd'].indexOf(rounding)];
  const maxAbove = format.maxExp - minExp;
  const beyondRange: number[] = [];
  let [rounded, zeroed] = [0, 0];
  for (let i = 0; i < length; i++) {
    const low = halves[2 * i];
    const high = halves[2 * i + 1];
    const field = (high >>> 20) & 0x7ff;
    const above = field - 1023 - minExp;
    const sig =
      (field ? 1 << SIG_FRACTION_BITS : 0) | ((high & 0xfffff) << 9) | (low >>> 23) | (low << 9 ? 1 : 0);
    const below = -above & (above >> 31);
    const shift = Math.min(SIG_FRACTION_BITS - fractionBits + below, 31);
    const lostBits = -1 >>> (32 - shift);
    const nudge = toNearest
      ? (lostBits >>> 1) + ((sig >>> shift) & 1)
      : high >>> 31 === outwardSign
        ? lostBits
        : 0;
    const code = ((above + below) << fractionBits) + (((sig + nudge) | 0) >>> shift);
    if (above > maxAbove || code > maxCode) {
      beyondRange.push(i);
      continue;
    }
    const inexact = -(sig & lostBits) >>> 31;
    rounded += inexact;
    zeroed += inexact & ((code - 1) >>> 31);
    words[i] = (code << padBits) | ((high >>> 31) << signPlace);
  }
  const rest = quantise(
    format,
    beyondRange.map((i) => values[i]),
    rounding,
  );
  for (const [index, i] of beyondRange.entries()) words[i] = rest.words[index];
  counts.rounded += rounded + rest.counts.rounded;
  counts.overflowed += rest.counts.overflowed;
  counts.zeroed += zeroed;
  return words;
}

/** Multiplies in binary64. A product that leaves even that range is still counted. */
function scaleBlock(values: Float64Array, scale: number, format: Format, counts: RoundingCounts): void {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const product = scale * value;
    values[i] = product;
    if ((product !== 0 && Number.isFinite(product)) || value * 0 !== 0 || value === 0 || scale === 0)
      continue;
    if (format.width === 64) {
      counts.rounded++;
      counts[product === 0 ? 'zeroed' : 'overflowed']++;
    } else {
      values[i] = Math.sign(scale) * Math.sign(value) * (product === 0 ? Number.MIN_VALUE : Number.MAX_VALUE);
    }
  }
}

function wordsInPlace({ data, byColumns, format: own }: View, format: Format): Words | undefined {
  if (byColumns) return undefined;
  if (own === format) return data as Words;
  const isSame = format.width === 64 && data instanceof Float64Array;
  return isSame ? new BigUint64Array(data.buffer, data.byteOffset, data.length) : undefined;
}

/** `scale` times a matrix, rounded to `format`, in row order. It may share the view's memory. */
export function* pack(
  view: View,
  format: Format,
  rounding: Rounding,
  scale = 1,
): Pausing<Packed & { counts: RoundingCounts }> {
  const { rows, cols } = view;
  const ready = scale === 1 ? wordsInPlace(view, format) : undefined;
  if (ready) return { rows, cols, format, data: ready, counts: { ...noRounding(), total: ready.length } };
  const packed = { rows, cols, format, data: allocateWords(format, rows * cols), counts: noRounding() };
  const space = new Float64Array(Math.min(CACHED_ELEMENTS, rows * cols));
  for (const block of blocksOf(view)) {
    const values = valuesOf(view, block, space);
    if (scale !== 1) scaleBlock(values, scale, format, packed.counts);
    putBlock(packed, block, roundBlock(format, values, rounding, packed.counts));
    yield;
  }
  return packed;
}
