// .safetensors: the length of a JSON header, the header, then the tensors' bytes.

import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { isRecord } from '../../src/base/checks.js';
import { InputError, quote } from '../../src/base/errors.js';
import { parseJson } from '../files/json-fault.js';
import { type ByteSource, damaged, streamOf, textOf, unsigned } from './bytes.js';
import {
  type ArrayRequest,
  chooseName,
  type ElementType,
  type FileMatrix,
  readElements,
  refuseComplex,
} from './stored.js';

const MAX_HEADER_BYTES = 100_000_000;

const TYPES = new Map<unknown, ElementType>([
  ['F64', { kind: 'f', size: 8 }],
  ['F32', { kind: 'f', size: 4 }],
  ['F16', { kind: 'f', size: 2 }],
  ['BF16', { kind: 'f', size: 2, format: FORMATS.bf16 }],
  ['F8_E4M3', { kind: 'f', size: 1, format: FORMATS.e4m3 }],
  ['F8_E5M2', { kind: 'f', size: 1, format: FORMATS.e5m2 }],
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

export function readSafetensors(source: ByteSource, options: ArrayRequest): FileMatrix {
  const stream = streamOf(source);
  const length = unsigned(stream.take(8), 0, 8);
  if (length > MAX_HEADER_BYTES)
    throw damaged(`its header claims ${length} bytes, past the limit of ${MAX_HEADER_BYTES}`);
  const header = parseHeader(stream.take(length));
  const name = chooseName(
    Object.keys(header).filter((key) => key !== '__metadata__'),
    options.variable,
  );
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
  return readElements(streamOf(source, 8 + length + begin, size), { shape, type }, options);
}
