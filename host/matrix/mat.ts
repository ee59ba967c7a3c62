// MATLAB's level-5 MAT-file (save -v6 and -v7): a header, then one tagged element for each variable.
import { InputError } from '../../src/base/errors.js';
import { WORD_FORMAT } from '../../src/data/matrix/given.js';
import { type ByteSource, checkRoom, damaged, type Stream, streamOf, textOf, unsigned } from './bytes.js';
import { ADLER32, checked } from './checksums.js';
import { inflating } from './inflate.js';
import {
  type ArrayRequest,
  chooseName,
  type ElementType,
  type FileMatrix,
  readElements,
  refuseComplex,
} from './stored.js';

const HEADER_BYTES = 128;
const VERSION_7_3 = 0x0200;
const [MATRIX, COMPRESSED] = [14, 15];
/** Some writers flush their zlib stream and never end it. It then closes with this, which no checksum can equal. */
const FLUSH_MARK = 0x0000ffff;
const COMPLEX_FLAG = 0x800;
/** Of a variable's flags, dimensions or name. */
const MAX_FIELD_BYTES = 4096;
const MAX_VARIABLES = 10_000;
const PAGES_NOTE =
  'The last two dimensions were taken as the matrix, as in NumPy. For pages A(:,:,k), save permute(A, [3 1 2]).';

/** How elements are stored, which may be narrower than the variable's class. */
const STORAGE: Record<number, ElementType | undefined> = {
  1: { kind: 'i', size: 1 },
  2: { kind: 'u', size: 1 },
  3: { kind: 'i', size: 2 },
  4: { kind: 'u', size: 2 },
  5: { kind: 'i', size: 4 },
  6: { kind: 'u', size: 4 },
  7: { kind: 'f', size: 4 },
  9: { kind: 'f', size: 8 },
  12: { kind: 'i', size: 8 },
  13: { kind: 'u', size: 8 },
};

const CLASSES = { sparse: 5, double: 6, single: 7, uint8: 9, uint64: 15, opaque: 17 };
const OTHER_CLASSES: Record<number, string | undefined> = { 1: 'a cell array', 2: 'a struct', 4: 'text' };

/** A variable, read as far as its name. */
interface Variable {
  readonly name: string;
  readonly flags: number;
  readonly shape: number[];
  readonly stream: Stream;
}

class MatFile {
  private readonly source: ByteSource;
  readonly littleEndian: boolean;

  constructor(source: ByteSource) {
    const header = streamOf(source).take(HEADER_BYTES);
    const mark = textOf(header.subarray(126));
    if (mark !== 'IM' && mark !== 'MI') throw damaged('its header has no byte-order mark');
    this.source = source;
    this.littleEndian = mark === 'IM';
    if (unsigned(header, 124, 2, this.littleEndian) === VERSION_7_3) {
      throw new InputError("This is a v7.3 .mat file, which is HDF5. Save it again with save(..., '-v7').");
    }
  }

  private word(bytes: Uint8Array, index = 0): number {
    return unsigned(bytes, 4 * index, 4, this.littleEndian);
  }

  /** An element of up to 4 bytes may share 8 bytes with a short tag; others are padded to a multiple of 8. */
  tag(stream: Stream): { type: number; length: number; padding: number } {
    const first = this.word(stream.take(4));
    if (first >>> 16 > 4) throw damaged('an element has an impossible tag');
    if (first >>> 16) return { type: first & 0xffff, length: first >>> 16, padding: 4 - (first >>> 16) };
    const length = this.word(stream.take(4));
    return { type: first, length, padding: -length & 7 };
  }

  private field(stream: Stream): Uint8Array {
    const { length, padding } = this.tag(stream);
    checkRoom(length, MAX_FIELD_BYTES);
    return stream.take(length + padding).subarray(0, length);
  }

  /** A zlib stream is 2 bytes of header, deflated data, and a big-endian checksum. */
  private expand(start: number, length: number): Stream {
    checkRoom(6, length);
    const last = unsigned(streamOf(this.source, start + length - 4).take(4), 0, 4, false);
    const stream =
      last === FLUSH_MARK
        ? inflating(streamOf(this.source, start + 2, length - 2))
        : checked(inflating(streamOf(this.source, start + 2, length - 6)), ADLER32, last);
    if (this.tag(stream).type !== MATRIX) throw damaged('a compressed element is not a variable');
    return stream;
  }

  *variables(): Generator<Variable> {
    for (let [place, count] = [HEADER_BYTES, 1]; place < this.source.size; count++) {
      if (count > MAX_VARIABLES)
        throw new InputError(`The file holds more than the limit of ${MAX_VARIABLES} variables.`);
      const { type, length } = this.tag(streamOf(this.source, place));
      if (type !== MATRIX && type !== COMPRESSED) throw damaged('an element is not a variable');
      const stream =
        type === MATRIX ? streamOf(this.source, place + 8, length) : this.expand(place + 8, length);
      place += 8 + length;
      const flags = this.word(this.field(stream));
      // Strings, tables and other new classes have no dimensions before their name.
      const sides = (flags & 0xff) === CLASSES.opaque ? new Uint8Array() : this.field(stream);
      const shape = Array.from({ length: sides.length >> 2 }, (_, index) => this.word(sides, index));
      const name = textOf(this.field(stream));
      // The one without a name is MATLAB's own store for objects.
      if (name !== '') yield { name, flags, shape, stream };
    }
  }
}

export function readMat(source: ByteSource, options: ArrayRequest): FileMatrix {
  const file = new MatFile(source);
  const wanted = chooseName(
    Array.from(file.variables(), ({ name }) => name),
    options.variable,
  );
  for (const variable of file.variables()) {
    if (variable.name === wanted) return readVariable(file, variable, options);
  }
  throw damaged('it changed while it was read');
}

function readVariable(file: MatFile, { flags, shape, stream }: Variable, options: ArrayRequest): FileMatrix {
  const kind = flags & 0xff;
  if (kind === CLASSES.sparse)
    throw new InputError('The variable is a sparse matrix. Save full(A) in its place.');
  if (kind < CLASSES.double || kind > CLASSES.uint64) {
    throw new InputError(
      `The variable is ${OTHER_CLASSES[kind] ?? 'an object'}. Save a numeric matrix in its place.`,
    );
  }
  if (flags & COMPLEX_FLAG) throw refuseComplex();
  const { type: storage, length, padding } = file.tag(stream);
  const type = STORAGE[storage];
  if (
    type === undefined ||
    shape.length < 2 ||
    shape.reduce((product, side) => product * side, type.size) !== length
  ) {
    throw damaged("a variable's data does not fit its shape");
  }
  const layout = { shape, type, byColumns: true, bigEndian: !file.littleEndian };
  // A double that is stored as small integers still holds values.
  const read = readElements(stream, layout, { ...options, bits: options.bits && kind > CLASSES.single });
  // Block-scaled formats would take its bytes for bit patterns.
  const isNarrowed = kind !== CLASSES.uint8 && read.data instanceof Uint8Array && !(WORD_FORMAT in read);
  const matrix = isNarrowed ? { ...read, data: new Float32Array(read.data) } : read;
  stream.skip(Math.min(padding, stream.remaining));
  stream.finish();
  return matrix.batch ? { ...matrix, notes: [...matrix.notes, PAGES_NOTE] } : matrix;
}
