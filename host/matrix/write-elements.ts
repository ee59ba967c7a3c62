// The elements of a binary file, a piece at a time, so that no second copy of a matrix is made.

import { FORMATS, type Format, findFormat } from '../../src/arithmetic/formats/format.js';
import type { FormatName } from '../../src/arithmetic/formats/names.js';
import { quantise } from '../../src/arithmetic/formats/quantise.js';
import { InputError } from '../../src/base/errors.js';
import type { Numbers } from '../../src/data/matrix/matrix.js';
import { CACHED_ELEMENTS } from '../../src/data/matrix/regions.js';
import { type Axis, axesOf, placesOf } from './strides.js';

/** An array to write: `data` is in row order, and is stored as `format`. */
export interface Tensor {
  readonly name: string;
  readonly shape: readonly number[];
  readonly data: Numbers;
  readonly format: Format;
}

/** Elements in a piece that is written from where it lies. */
const IN_PLACE_ELEMENTS = 2 ** 24;

export const byteCount = ({ data, format }: Tensor): number => (data.length * format.width) / 8;

function ownFormat(data: Numbers): Format | undefined {
  return data instanceof Float32Array
    ? FORMATS.fp32
    : data instanceof Float64Array
      ? FORMATS.fp64
      : undefined;
}

/** The first of a container's formats, which go from narrow to fp64, that has every value of the wanted one. */
export function elementFormat(
  data: Numbers,
  given: string | undefined,
  offered: readonly FormatName[],
): Format {
  const wanted = findFormat(given ?? ownFormat(data)?.name ?? 'fp64');
  const holds = ({ fractionBits, minExp, maxValue }: Format): boolean =>
    fractionBits >= wanted.fractionBits && minExp <= wanted.minExp && maxValue >= wanted.maxValue;
  return offered.map(findFormat).find(holds) ?? FORMATS.fp64;
}

function bytesOf(values: Numbers, format: Format): Uint8Array {
  const { words, counts } = format === ownFormat(values) ? { words: values } : quantise(format, values);
  if (counts?.rounded)
    throw new InputError(`${format.name} does not hold every value. Write a wider format.`);
  return new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
}

export function* piecesByRows({ data, format }: Tensor): Generator<Uint8Array> {
  const step = format === ownFormat(data) ? IN_PLACE_ELEMENTS : CACHED_ELEMENTS;
  for (let from = 0; from < data.length; from += step)
    yield bytesOf(data.subarray(from, from + step), format);
}

export function* piecesByColumns({ data, format, shape }: Tensor): Generator<Uint8Array> {
  const outer = axesOf(shape).reverse();
  const { count, stride } = outer.pop() as Axis;
  const piece = new (data instanceof Float32Array ? Float32Array : Float64Array)(CACHED_ELEMENTS);
  let length = 0;
  for (const start of placesOf(outer)) {
    for (let i = 0; i < count; i++) {
      piece[length++] = data[start + i * stride];
      if (length < piece.length) continue;
      yield bytesOf(piece.slice(), format);
      length = 0;
    }
  }
  yield bytesOf(piece.subarray(0, length), format);
}
