// What each binary kind of file puts around the elements of its one array.

import type { FormatName } from '../../src/arithmetic/formats/names.js';
import { InputError } from '../../src/base/errors.js';
import { CRC32 } from './checksums.js';
import { byteCount, piecesByColumns, piecesByRows, type Tensor } from './write-elements.js';
import { SIGNATURES, SIZES } from './zip-records.js';

interface Container {
  /** The narrowest first. */
  readonly formats: readonly FormatName[];
  readonly names?: { readonly pattern: RegExp; readonly rule: string };
  pieces(tensor: Tensor): Iterable<Uint8Array>;
}

const NPY = { prefix: 10, alignment: 64 };
const DTYPES = { e4m3: 'F8_E4M3', e5m2: 'F8_E5M2', fp16: 'F16', bf16: 'BF16', fp32: 'F32', fp64: 'F64' };
/** The flags say that the name is UTF-8, and that the checksum follows the data. A fixed date keeps files reproducible. */
const ZIP = { version: 20, flags: 0x808, firstOf1980: 0x21, descriptorSize: 16 };
const MAT = { int8: 1, int32: 5, uint32: 6, matrix: 14, textSize: 116, maxBytes: 2 ** 31 - 1 };
const MAT_FLOATS = { single: { kind: 7, storage: 7 }, double: { kind: 6, storage: 9 } };

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
const uint16 = (...values: number[]): number[] =>
  values.flatMap((value) => [value & 0xff, (value >>> 8) & 0xff]);
const uint32 = (...values: number[]): number[] => values.flatMap((value) => uint16(value, value >>> 16));
const zeros = (count: number): number[] => Array(count).fill(0);

function npyHeader({ shape, format }: Tensor): Uint8Array {
  const dictionary = `{'descr': '<f${format.width / 8}', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`;
  const length = Math.ceil((NPY.prefix + dictionary.length + 1) / NPY.alignment) * NPY.alignment - NPY.prefix;
  return Uint8Array.of(
    0x93,
    ...utf8('NUMPY'),
    1,
    0,
    ...uint16(length),
    ...utf8(`${dictionary.padEnd(length - 1)}\n`),
  );
}

function* npyPieces(tensor: Tensor): Generator<Uint8Array> {
  yield npyHeader(tensor);
  yield* piecesByRows(tensor);
}

/** Uncompressed, as by savez. The limit on elements keeps it below the 4 GiB that would need zip64. */
function* npzPieces(tensor: Tensor): Generator<Uint8Array> {
  const name = utf8(`${tensor.name}.npy`);
  const description = (crc: number, size: number): number[] => [
    ...uint16(ZIP.version, ZIP.flags, 0, 0, ZIP.firstOf1980),
    ...uint32(crc, size, size),
    ...uint16(name.length, 0),
  ];
  yield Uint8Array.of(...uint32(SIGNATURES.member), ...description(0, 0), ...name);
  let [crc, size] = [CRC32.start, 0];
  for (const piece of npyPieces(tensor)) {
    [crc, size] = [CRC32.update(crc, piece), size + piece.length];
    yield piece;
  }
  yield Uint8Array.from(uint32(SIGNATURES.descriptor, crc, size, size));
  // The zeros are for a comment, a disk, attributes and the member's offset.
  const entry = [
    ...uint32(SIGNATURES.entry),
    ...uint16(ZIP.version),
    ...description(crc, size),
    ...zeros(14),
    ...name,
  ];
  const entryOffset = SIZES.member + name.length + size + ZIP.descriptorSize;
  yield Uint8Array.of(
    ...entry,
    ...uint32(SIGNATURES.end),
    ...uint16(0, 0, 1, 1),
    ...uint32(entry.length, entryOffset),
    0,
    0,
  );
}

function* safetensorsPieces(tensor: Tensor): Generator<Uint8Array> {
  const { name, shape, format } = tensor;
  const dtype = DTYPES[format.name as keyof typeof DTYPES];
  const json = utf8(JSON.stringify({ [name]: { dtype, shape, data_offsets: [0, byteCount(tensor)] } }));
  const padding = utf8(' '.repeat(-json.length & 7));
  yield Uint8Array.of(...uint32(json.length + padding.length, 0), ...json, ...padding);
  yield* piecesByRows(tensor);
}

/** Level 5, uncompressed, as by save -v6. */
function* matPieces(tensor: Tensor): Generator<Uint8Array> {
  const element = (type: number, bytes: number[]): number[] => [
    ...uint32(type, bytes.length),
    ...bytes,
    ...zeros(-bytes.length & 7),
  ];
  const { kind, storage } = tensor.format.name === 'fp32' ? MAT_FLOATS.single : MAT_FLOATS.double;
  const size = byteCount(tensor);
  const fields = [
    ...element(MAT.uint32, uint32(kind, 0)),
    ...element(MAT.int32, uint32(...tensor.shape)),
    ...element(MAT.int8, [...utf8(tensor.name)]),
    ...uint32(storage, size),
  ];
  const length = fields.length + size + (-size & 7);
  if (length > MAT.maxBytes) throw new InputError('A variable in a .mat must be under 2 GiB. Write a .npy.');
  const title = utf8('MATLAB 5.0 MAT-file, written by tcemu'.padEnd(MAT.textSize));
  yield Uint8Array.of(...title, ...zeros(8), 0, 1, ...utf8('IM'), ...uint32(MAT.matrix, length), ...fields);
  yield* piecesByColumns(tensor);
  yield new Uint8Array(-size & 7);
}

const NUMPY_FORMATS: FormatName[] = ['fp16', 'fp32', 'fp64'];

/** By extension. */
export const CONTAINERS: Record<string, Container> = {
  npy: { formats: NUMPY_FORMATS, pieces: npyPieces },
  npz: {
    formats: NUMPY_FORMATS,
    names: { pattern: /^\P{Cc}{1,1000}$/u, rule: 'at most 1,000 characters, all printable' },
    pieces: npzPieces,
  },
  safetensors: {
    formats: Object.keys(DTYPES) as FormatName[],
    names: {
      pattern: /^(?!__metadata__$).{1,1000}$/s,
      rule: 'at most 1,000 characters, and is not __metadata__',
    },
    pieces: safetensorsPieces,
  },
  mat: {
    formats: ['fp32', 'fp64'],
    names: { pattern: /^[a-z]\w{0,62}$/i, rule: 'a letter, then up to 62 letters, digits and underscores' },
    pieces: matPieces,
  },
};
