// NumPy's .npz: a zip archive of .npy files. Only its directory and the chosen member are read.
import { InputError } from '../../src/base/errors.js';
import { type ByteSource, damaged, streamOf, textOf, unsigned } from './bytes.js';
import { CRC32, checked } from './checksums.js';
import { inflating } from './inflate.js';
import { readNpy } from './npy.js';
import { type ArrayRequest, chooseName, type FileMatrix } from './stored.js';
import { SIGNATURES, SIZES } from './zip-records.js';

const MAX_DIRECTORY_BYTES = 2 ** 26;
/** In place of a number that the entry's zip64 field holds. */
const ELSEWHERE = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];

interface Entry {
  readonly encrypted: boolean;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly storedSize: number;
  readonly offset: number;
}

function record(source: ByteSource, offset: number, kind: 'member' | 'end64'): Uint8Array {
  const bytes = streamOf(source, offset).take(SIZES[kind]);
  if (unsigned(bytes, 0, 4) !== SIGNATURES[kind]) throw damaged('its directory points to the wrong place');
  return bytes;
}

function readDirectory(source: ByteSource): Uint8Array {
  const tailSize = Math.min(source.size, SIZES.locator + SIZES.end + SIZES.comment);
  const tail = source.copy(source.size - tailSize, tailSize);
  let end = tail.length - SIZES.end;
  while (end >= 0 && unsigned(tail, end, 4) !== SIGNATURES.end) end--;
  if (end < 0) throw damaged('the directory at the end of the archive is missing');
  let [size, offset] = [unsigned(tail, end + 12, 4), unsigned(tail, end + 16, 4)];
  const locator = end - SIZES.locator;
  if (locator >= 0 && unsigned(tail, locator, 4) === SIGNATURES.locator) {
    const end64 = record(source, unsigned(tail, locator + 8, 8), 'end64');
    [size, offset] = [unsigned(end64, 40, 8), unsigned(end64, 48, 8)];
  }
  if (size > MAX_DIRECTORY_BYTES)
    throw damaged(`its directory claims ${size} bytes, past the limit of ${MAX_DIRECTORY_BYTES}`);
  return streamOf(source, offset).take(size);
}

function zip64Field(extra: Uint8Array): Uint8Array {
  for (let place = 0; place < extra.length; place += 4 + unsigned(extra, place + 2, 2)) {
    if (unsigned(extra, place, 2) === 1) return extra.subarray(place + 4);
  }
  throw damaged('its directory lacks a size');
}

function readEntries(directory: Uint8Array): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (let place = 0; place < directory.length; ) {
    const field = (offset: number, size: number): number => unsigned(directory, place + offset, size);
    if (field(0, 4) !== SIGNATURES.entry) throw damaged('its directory cannot be read');
    const nameEnd = place + SIZES.entry + field(28, 2);
    const extra = directory.subarray(nameEnd, nameEnd + field(30, 2));
    let wideCount = 0;
    const [size, storedSize, offset] = [field(24, 4), field(20, 4), field(42, 4)].map((value) =>
      value === ELSEWHERE ? unsigned(zip64Field(extra), 8 * wideCount++, 8) : value,
    );
    const entry = {
      encrypted: field(8, 2) % 2 === 1,
      method: field(10, 2),
      crc: field(16, 4),
      size,
      storedSize,
      offset,
    };
    entries.set(textOf(directory.subarray(place + SIZES.entry, nameEnd)), entry);
    place = nameEnd + field(30, 2) + field(32, 2);
  }
  return entries;
}

/** SciPy's save_npz writes the places of the values beside them, under names that depend on the layout. */
function isSparse(names: readonly string[]): boolean {
  const places = [['indices', 'indptr'], ['row', 'col'], ['coords'], ['offsets']];
  return places.some((own) => ['format', 'shape', 'data', ...own].every((name) => names.includes(name)));
}

export function readNpz(source: ByteSource, options: ArrayRequest): FileMatrix {
  const entries = readEntries(readDirectory(source));
  const members = [...entries.keys()];
  const names = members.filter((name) => name.endsWith('.npy')).map((name) => name.slice(0, -4));
  if (members.some((name) => name.endsWith('data.pkl'))) {
    throw new InputError('This is a pickled PyTorch file. Save the tensor as .safetensors or .npy.');
  }
  if (names.length === 0 && members.length > 0) {
    throw new InputError('This zip archive holds no .npy array. If it is a spreadsheet, save it as CSV.');
  }
  if (isSparse(names)) {
    throw new InputError('This is a sparse matrix. Save its toarray() as .npy.');
  }
  const entry = entries.get(`${chooseName(names, options.variable)}.npy`) as Entry;
  if (entry.encrypted || (entry.method !== STORED && entry.method !== DEFLATED)) {
    throw new InputError(
      'The array is encrypted, or packed in a way that NumPy does not use. Save it with savez.',
    );
  }
  const header = record(source, entry.offset, 'member');
  const start = entry.offset + SIZES.member + unsigned(header, 26, 2) + unsigned(header, 28, 2);
  const stored = streamOf(source, start, entry.storedSize);
  const content = entry.method === STORED ? stored : inflating(stored, entry.size);
  return readNpy(checked(content, CRC32, entry.crc), options);
}
