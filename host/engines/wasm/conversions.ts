// The calls of shaders/simd/conversions.ts: numbers to words and back, and sums that read them as they are stored.
import type { Format } from '../../../src/arithmetic/formats/format.js';
import type { InputRounding } from '../../../src/arithmetic/formats/round.js';
import type { Words } from '../../../src/arithmetic/formats/words.js';
import { type Piece, storedShape } from '../../../src/data/matrix/piece.js';
import { packFormat } from '../packing.js';
import type { KernelExports, KernelMemory } from './memory.js';

type Exports = KernelExports<
  | 'holdsNaN'
  | 'wordsToFloats'
  | 'doublesToOddFloats'
  | 'roundDoublesToFp32'
  | 'roundFloats'
  | 'transpose'
  | 'addLines'
  | 'addMagnitudes'
>;

/** The kernels read and write whole vectors, up to this many bytes past the end. */
const SLACK = 64;

const paddedCount = ({ rows, cols }: Piece): number => 4 * Math.ceil((rows * cols) / 4);

/** Frees all memory, and copies a piece in without its gaps. Zeros follow it. */
function putPiece(memory: KernelMemory, piece: Piece): number {
  const { data, stride } = piece;
  const { rows, cols } = storedShape(piece);
  const size = data.BYTES_PER_ELEMENT;
  const length = rows * cols * size;
  memory.clear();
  const address = memory.reserve(length + SLACK);
  const target = memory.bytesAt(address, length + SLACK).fill(0, length);
  const { buffer, byteOffset } = data;
  const [runs, run] = stride === cols ? [1, length] : [rows, cols * size];
  for (let i = 0; i < runs; i++)
    target.set(new Uint8Array(buffer, byteOffset + i * stride * size, run), i * run);
  return address;
}

function inRowOrder(
  memory: KernelMemory,
  { rows, cols, byColumns }: Piece,
  address: number,
  size: number,
): number {
  if (!byColumns || rows === 1 || cols === 1) return address;
  const turned = memory.reserve(rows * cols * size + SLACK);
  (memory.exports as Exports).transpose(size, address, cols, rows, turned);
  return turned;
}

/** Where the piece's values are, as f32 or f64. */
function asValues(memory: KernelMemory, piece: Piece, address: number): { values: number; size: number } {
  if (!piece.format) return { values: address, size: piece.data.BYTES_PER_ELEMENT };
  const count = paddedCount(piece);
  const values = memory.reserve(4 * count + SLACK);
  (memory.exports as Exports).wordsToFloats(
    memory.putWords(packFormat(piece.format)),
    address,
    count,
    values,
  );
  return { values, size: 4 };
}

/** What is added to a positive and to a negative value before the bits below the format's are dropped. */
function nudges({ fractionBits }: Format, rounding: InputRounding): [number, number, toEven: number] {
  const lost = 2 ** (23 - fractionBits) - 1;
  if (lost > 0 && rounding === 'rne') return [lost >> 1, lost >> 1, 1];
  if (rounding === 'rna') return [(lost + 1) >> 1, (lost + 1) >> 1, 0];
  return [rounding === 'ru' ? lost : 0, rounding === 'rd' ? lost : 0, 0];
}

export interface RoundedPiece {
  /** In row order. */
  readonly words: Words;
  readonly rounded: number;
  readonly zeroed: number;
  /** The places, in stored order, of values that are NaN or beyond the range. They are neither written nor counted. */
  readonly leftOut: Int32Array;
}

/** `space` has room for just the piece's words. */
function roundPiece(
  memory: KernelMemory,
  piece: Piece,
  { format, rounding, space }: { format: Format; rounding: InputRounding; space: Words },
): RoundedPiece {
  const wasm = memory.exports as Exports;
  const count = paddedCount(piece);
  const wordBytes = space.BYTES_PER_ELEMENT;
  let words = putPiece(memory, piece);
  let report = new Int32Array(3);
  const packed = memory.putWords(packFormat(format));
  // Rounding words to their own format changes only a NaN's payload, and tf32's padding.
  if (piece.format?.name !== format.name || format.width > 16 || wasm.holdsNaN(packed, words, count)) {
    const { values, size } = asValues(memory, piece, words);
    const address = memory.reserve(4 * (3 + count));
    if (size === 8 && format.name === 'fp32') {
      const [even, away, up, down] = ['rne', 'rna', 'ru', 'rd'].map((mode) => Number(mode === rounding));
      wasm.roundDoublesToFp32(even + away, away, up, down, values, count, address);
    } else {
      if (size === 8) wasm.doublesToOddFloats(values, count);
      words = memory.reserve(count * wordBytes);
      wasm.roundFloats(packed, ...nudges(format, rounding), values, count, words, address);
    }
    report = memory.take(address, new Int32Array(3 + memory.take(address, report)[2]));
  }
  const ordered = memory.bytesAt(inRowOrder(memory, piece, words, wordBytes), space.byteLength);
  new Uint8Array(space.buffer, space.byteOffset).set(ordered);
  return { words: space, rounded: report[0], zeroed: report[1], leftOut: report.subarray(3) };
}

/**
 * `sums` plus `factors` times the piece, each element summed in rising k. Without factors, the one row of `sums` gets
 * the finite magnitudes in each column.
 */
function sumColumns(
  memory: KernelMemory,
  piece: Piece,
  { factors, sums }: { factors?: Float64Array; sums: Float64Array },
): Float64Array {
  const wasm = memory.exports as Exports;
  const { rows, cols, data } = piece;
  const ordered = inRowOrder(memory, piece, putPiece(memory, piece), data.BYTES_PER_ELEMENT);
  const { values, size } = asValues(memory, piece, ordered);
  const weights = factors && memory.put(factors);
  const address = memory.reserve(8 * cols + SLACK);
  const own = new Float64Array(wasm.memory.buffer, address, cols);
  for (let row = 0; row * cols < sums.length; row++) {
    own.set(sums.subarray(row * cols, (row + 1) * cols));
    if (weights === undefined) wasm.addMagnitudes(size, values, rows, cols, address);
    else wasm.addLines(size, values, rows, cols, weights + 8 * row * rows, address);
    sums.set(own, row * cols);
  }
  return sums;
}

export const CONVERSION_CALLS = { roundPiece, sumColumns };
