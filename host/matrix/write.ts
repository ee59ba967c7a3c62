// Matrices as .npy or as text. Both give back every value exactly.

import { FORMATS, findFormat } from '../../src/arithmetic/formats/format.js';
import { quantise } from '../../src/arithmetic/formats/quantise.js';
import { InputError } from '../../src/base/errors.js';
import { type View, valuesOf } from '../../src/data/matrix/matrix.js';
import { CACHED_ELEMENTS } from '../../src/data/matrix/regions.js';

export interface WriteOptions {
  /** fp16, fp32 or fp64: the dtype of a .npy. Default: fp32 for a Float32Array, otherwise fp64. */
  format?: string;
}

const SEPARATORS: Record<string, string> = { '': ',', csv: ',', tsv: '\t', txt: ' ' };
const NPY_ALIGNMENT = 64;
const NPY_PREFIX = 10;

/** The separator that a file's name asks for, or none for .npy. */
export function separatorFor(name: string): string | undefined {
  const extension = /\.([^./\\]*)$/.exec(name)?.[1].toLowerCase() ?? '';
  if (extension === 'npy') return undefined;
  if (Object.hasOwn(SEPARATORS, extension)) return SEPARATORS[extension];
  throw new InputError(`Cannot write ${name}: a matrix is written as .npy, .csv, .tsv or .txt.`);
}

/** The shortest decimal that reads back as this binary64 number, in NumPy and MATLAB too. */
export function numberText(value: number): string {
  if (Math.abs(value) === Infinity) return value < 0 ? '-Inf' : 'Inf';
  return Object.is(value, -0) ? '-0' : String(value);
}

function* textPieces(matrix: View, separator: string): Generator<Uint8Array> {
  const { data, cols } = matrix;
  for (let from = 0; from < data.length; from += CACHED_ELEMENTS) {
    let text = '';
    for (let i = from; i < Math.min(from + CACHED_ELEMENTS, data.length); i++) {
      text += numberText(data[i] as number) + ((i + 1) % cols === 0 ? '\n' : separator);
    }
    yield new TextEncoder().encode(text);
  }
}

function npyHeader({ rows, cols }: View, size: number): Uint8Array {
  const dictionary = `{'descr': '<f${size}', 'fortran_order': False, 'shape': (${rows}, ${cols}), }`;
  const length = Math.ceil((NPY_PREFIX + dictionary.length + 1) / NPY_ALIGNMENT) * NPY_ALIGNMENT - NPY_PREFIX;
  const text = `\x93NUMPY\x01\0${String.fromCharCode(length)}\0${dictionary.padEnd(length - 1)}\n`;
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

function* npyPieces(matrix: View, options: WriteOptions): Generator<Uint8Array> {
  const { data } = matrix;
  const own =
    data instanceof Float32Array ? FORMATS.fp32 : data instanceof Float64Array ? FORMATS.fp64 : undefined;
  const format = findFormat(options.format ?? own?.name ?? 'fp64');
  if (!format.name.startsWith('fp'))
    throw new InputError(`A .npy holds fp16, fp32 or fp64, not ${format.name}.`);
  yield npyHeader(matrix, format.width / 8);
  const flat = { rows: 1, cols: data.length, data };
  const step = format === own ? 2 ** 24 : CACHED_ELEMENTS;
  for (let left = 0; left < data.length; left += step) {
    const cols = Math.min(step, data.length - left);
    let piece = data.subarray(left, left + cols);
    if (format !== own) {
      const { words, counts } = quantise(format, valuesOf(flat, { top: 0, left, rows: 1, cols }));
      if (counts.rounded > 0)
        throw new InputError(`${format.name} does not hold every value. Write a wider format.`);
      piece = words;
    }
    yield new Uint8Array(piece.buffer, piece.byteOffset, piece.byteLength);
  }
}

export function matrixPieces(matrix: View, name: string, options: WriteOptions): Generator<Uint8Array> {
  const separator = separatorFor(name);
  return separator === undefined ? npyPieces(matrix, options) : textPieces(matrix, separator);
}
