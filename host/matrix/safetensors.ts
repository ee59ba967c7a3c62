// .safetensors: the length of a JSON header, the header, then the tensors' bytes.

import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { decodeScale } from '../../src/arithmetic/formats/scale.js';
import { isRecord } from '../../src/base/checks.js';
import { InputError, quote } from '../../src/base/errors.js';
import { parseJson } from '../files/json-fault.js';
import type { Stream } from './bytes.js';
import { type ByteSource, damaged, streamOf, textOf, unsigned } from './bytes.js';
import {
  type ArrayRequest,
  chooseName,
  type ElementType,
  type FileMatrix,
  readElements,
  refuseComplex,
  spansFor,
} from './stored.js';
import { readSubByte } from './sub-byte.js';

const MAX_HEADER_BYTES = 100_000_000;

const TYPES = new Map<unknown, ElementType>([
  ['F64', { kind: 'f', size: 8 }],
  ['F32', { kind: 'f', size: 4 }],
  ['F16', { kind: 'f', size: 2 }],
  ['BF16', { kind: 'f', size: 2, format: FORMATS.bf16 }],
  ['F8_E4M3', { kind: 'f', size: 1, format: FORMATS.e4m3 }],
  ['F8_E5M2', { kind: 'f', size: 1, format: FORMATS.e5m2 }],
  ['F8_E4M3FNUZ', { kind: 'f', size: 1, format: FORMATS.e4m3fnuz }],
  ['F8_E5M2FNUZ', { kind: 'f', size: 1, format: FORMATS.e5m2fnuz }],
  ['F8_E8M0', { kind: 'u', size: 1 }],
  ['F6_E3M2', { kind: 'f', size: 6 / 8, format: FORMATS.e3m2 }],
  ['F6_E2M3', { kind: 'f', size: 6 / 8, format: FORMATS.e2m3 }],
  ['F4', { kind: 'f', size: 4 / 8, format: FORMATS.e2m1 }],
  ['BOOL', { kind: 'u', size: 1 }],
  ...[1, 2, 4, 8].flatMap((size): [string, ElementType][] => [
    [`I${8 * size}`, { kind: 'i', size }],
    [`U${8 * size}`, { kind: 'u', size }],
  ]),
]);

function parseHeader(bytes: Uint8Array): Record<string, unknown> {
  const header = parseJson(
    textOf(bytes),
    ({ line, column, cause }) =>
      new InputError(`Its header is not valid JSON at line ${line}, column ${column}: ${cause}`),
  );
  if (isRecord(header)) return header;
  throw damaged('its header is not a JSON object');
}

function isCounts(value: unknown): value is number[] {
  return Array.isArray(value) && value.every((count) => Number.isSafeInteger(count) && count >= 0);
}

/** A tensor whose entry in the header has been checked. Its shape counts elements, not bytes. */
export interface StoredTensor {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly type: ElementType;
  readonly stream: Stream;
}

/** The tensors of a file, or of all the shards of a checkpoint. */
export interface Tensors {
  readonly names: readonly string[];
  /** The tensor's stream lasts until `use` returns. */
  open<Result>(name: string, use: (tensor: StoredTensor) => Result): Result;
}

export function tensorsOfFile(source: ByteSource): Tensors {
  const stream = streamOf(source);
  const length = unsigned(stream.take(8), 0, 8);
  if (length > MAX_HEADER_BYTES)
    throw damaged(`its header claims ${length} bytes, past the limit of ${MAX_HEADER_BYTES}`);
  const header = parseHeader(stream.take(length));
  const names = Object.keys(header).filter((key) => key !== '__metadata__');
  return { names, open: (name, use) => use(tensorIn(source, 8 + length, header, chooseName(names, name))) };
}

function tensorIn(
  source: ByteSource,
  start: number,
  header: Record<string, unknown>,
  name: string,
): StoredTensor {
  const tensor = header[name];
  const { dtype, shape, data_offsets: offsets } = isRecord(tensor) ? tensor : ({} as Record<string, unknown>);
  if (!isCounts(shape) || !isCounts(offsets) || offsets.length !== 2) {
    throw damaged(`its header gives no shape and offsets for ${quote(name)}`);
  }
  if (dtype === 'C64') throw refuseComplex();
  const type = TYPES.get(dtype);
  if (type === undefined) {
    throw new InputError(
      `${quote(name)} has dtype ${quote(dtype)}. Convert it to one of ${[...TYPES.keys()].join(', ')}.`,
    );
  }
  const [begin, end] = offsets;
  const size = shape.reduce((product, side) => product * side, type.size);
  if (size !== end - begin)
    throw damaged(`${quote(name)} has ${end - begin} bytes, but its shape needs ${size}`);
  return { dtype: dtype as string, shape, type, stream: streamOf(source, start + begin, size) };
}

const FP6_NOTE =
  'safetensors does not say how 6-bit elements are packed. They were read from the lowest bit up.';

export function readTensor(
  { dtype, shape, type, stream }: StoredTensor,
  options: ArrayRequest,
  spans = spansFor(shape, options),
): FileMatrix {
  if (type.format && type.size < 1) {
    const matrix = readSubByte(stream, { shape, format: type.format }, options, spans);
    return type.format.width === 6 ? { ...matrix, notes: [FP6_NOTE] } : matrix;
  }
  if (dtype !== 'F8_E8M0') return readElements(stream, { shape, type }, options, spans);
  const bytes = readElements(stream, { shape, type }, { slice: options.slice }, spans);
  return { ...bytes, data: new Float32Array(bytes.data).map((byte) => decodeScale('ue8m0', byte)) };
}
