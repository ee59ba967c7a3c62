// What the binary formats share: an array's shape and element type, and the choice of one array by name.

import { FORMATS, type Format, findFormat } from '../../src/arithmetic/formats/format.js';
import { findScaledName } from '../../src/arithmetic/formats/names.js';
import { SCALE_NAMES } from '../../src/arithmetic/formats/scale.js';
import { checkWords, decode, type Words } from '../../src/arithmetic/formats/words.js';
import { unknownName } from '../../src/base/checks.js';
import { InputError } from '../../src/base/errors.js';
import { FILE_VIEW, WORD_FORMAT } from '../../src/data/matrix/given.js';
import {
  type BlockScaled,
  checkSize,
  type Matrix,
  type Numbers,
  type StackShape,
} from '../../src/data/matrix/matrix.js';
import type { Stream } from './bytes.js';
import { gather, inSliceOrder } from './gather.js';
import { readerOfFile } from './in-file.js';
import { type Span, spansOf } from './slice.js';
import { fromExtended, fromInteger64 } from './wide.js';

export const KEEPS_WORDS = Symbol('keeps words');
export const STAYS_IN_FILE = Symbol('stays in file');

/** A smaller matrix is loaded all the same. */
export const LEAST_IN_FILE = 2 ** 20;

export interface ReadOptions {
  /**
   * The format of a raw array's bit patterns. Integers and floats too wide for binary64 are read to suit it. With a
   * block-scaled one, a checkpoint's weight comes with its scales. With ue8m0 or ue4m3, bit patterns stay bytes.
   */
  format?: string;
  /** Take an integer array, or hex words in text, as bit patterns of `format` too. */
  bits?: boolean;
  /** The decimal mark of a text file, `.` or `,`. Default: the one that the file shows. */
  decimal?: string;
  /** The array to take from an .npz, .safetensors or .mat file that holds several. */
  variable?: string;
}

export interface OperandOptions extends ReadOptions {
  /** Leave floats of one or two bytes as words, marked with `WORD_FORMAT`. Only `gemm` takes such a matrix. */
  [KEEPS_WORDS]?: boolean;
  /** Leave a matrix of floats in its file if it can be read from there, and give its `FILE_VIEW`. Likewise for `gemm`. */
  [STAYS_IN_FILE]?: boolean;
}

export interface ArrayRequest extends OperandOptions {
  /** The text between the brackets of `FILE[3,0:128]`. */
  slice?: string;
  /** The block-scaled format that was asked for. `format` is then that of its elements. */
  scaled?: Format;
  /** Block scales were asked for, and `format` is just some format of 8 bits. */
  keepsBytes?: boolean;
}

/** The readers know plain formats alone. */
export function requestOf(options: ReadOptions): ArrayRequest {
  if (options.format === undefined) return options;
  if (SCALE_NAMES.some((name) => name === options.format))
    return { ...options, format: 'e4m3', keepsBytes: true };
  const scaled = findScaledName(options.format) && findFormat(options.format);
  return scaled ? { ...options, format: scaled.name, scaled } : options;
}

/** Exactly the values in a file. */
export interface FileMatrix extends Matrix<Numbers>, BlockScaled {
  /** What the user should know: lines that were skipped, values that binary64 cannot hold. */
  readonly notes: string[];
}

/** NumPy's letters: float, signed, unsigned, and V for raw bytes. */
export interface ElementType {
  readonly kind: 'f' | 'i' | 'u' | 'V';
  readonly size: number;
  /** Of a float that has no typed array. */
  readonly format?: Format;
}

export interface Layout {
  readonly shape: readonly number[];
  readonly type: ElementType;
  readonly byColumns?: boolean;
  readonly bigEndian?: boolean;
}

const ARRAYS: Record<string, { new (buffer: ArrayBuffer): Numbers; new (length: number): Numbers }> = {
  f4: Float32Array,
  f8: Float64Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
};

const MAX_NAMES_SHOWN = 12;
/** As in NumPy 2. */
const MAX_DIMENSIONS = 64;

/** The file holds no array of the wanted name. */
export class UnknownArray extends InputError {
  /** The names that it does hold. */
  readonly names: readonly string[];

  constructor(message: string, names: readonly string[]) {
    super(message);
    this.names = names;
  }
}

export function chooseName(names: readonly string[], wanted: string | undefined): string {
  if (names.length === 0) throw new InputError('The file holds no array.');
  if (wanted === undefined ? names.length === 1 : names.includes(wanted)) return wanted ?? names[0];
  const alike = names.filter((name) => name.toLowerCase().includes(wanted?.toLowerCase() ?? ''));
  const listed = alike.length > 0 ? alike : names;
  const shown = listed.slice(0, MAX_NAMES_SHOWN).map((name) => name.replace(/\p{Cc}/gu, '?').slice(0, 100));
  if (listed.length > shown.length) shown.push(`and ${listed.length - shown.length} more`);
  if (wanted !== undefined) throw new UnknownArray(unknownName('array', wanted, shown).message, names);
  throw new InputError(
    `The file holds ${names.length} arrays: ${shown.join(', ')}. Choose one as FILE:NAME.`,
  );
}

export function refuseComplex(): InputError {
  return new InputError('The array is complex. Save its real and imaginary parts as two matrices.');
}

function stackShape(shape: readonly number[]): StackShape {
  if (shape.length === 1) return { rows: 1, cols: shape[0], vector: true };
  const [rows = 1, cols = 1] = shape.slice(-2);
  const batch = shape.slice(0, -2);
  return batch.every((side) => side === 1) ? { rows, cols } : { rows, cols, batch };
}

function swapBytes(bytes: Uint8Array, size: number): void {
  for (let start = 0; start < bytes.length; start += size) {
    for (let i = start, j = start + size - 1; i < j; i++, j--) {
      const byte = bytes[i];
      bytes[i] = bytes[j];
      bytes[j] = byte;
    }
  }
}

/** The format of the elements, if they are bit patterns that no typed array decodes. */
function wordFormat({ kind, size, format }: ElementType, options: ArrayRequest): Format | undefined {
  if (kind === 'f') return format ?? (size === 2 ? FORMATS.fp16 : undefined);
  if (options.keepsBytes && size === 1) return undefined;
  if (kind !== 'V' && !options.bits) return undefined;
  const elements = `The array holds ${size}-byte bit patterns`;
  if (options.format === undefined) throw new InputError(`${elements}. Say which format they have.`);
  const given = findFormat(options.format);
  if (Math.ceil(given.width / 8) === size) return given;
  throw new InputError(`${elements}, but ${given.name} has ${given.width} bits. Give their own format.`);
}

function wordsIn(format: Format, size: number, buffer: ArrayBuffer): Exclude<Words, BigUint64Array> {
  return checkWords('array', format, new ARRAYS[`u${size}`](buffer)) as Exclude<Words, BigUint64Array>;
}

function decodeWords(format: Format, size: number, buffer: ArrayBuffer): Numbers {
  if (size === 8) return new Float64Array(buffer);
  const words = wordsIn(format, size, buffer);
  const values = new Float32Array(words.length);
  for (let i = 0; i < words.length; i++) values[i] = decode(format, words[i]);
  return values;
}

/** What the request takes of each dimension. */
export function spansFor(shape: readonly number[], { slice }: ArrayRequest): Span[] {
  if (shape.length <= MAX_DIMENSIONS) return spansOf(shape, slice);
  throw new InputError(`The array has ${shape.length} dimensions, past the limit of ${MAX_DIMENSIONS}.`);
}

function leaveInFile(stream: Stream, layout: Layout, format: Format | undefined): FileMatrix | undefined {
  const { kind, size } = layout.type;
  const { place } = stream;
  const [rows, cols] = layout.shape;
  const Elements = ARRAYS[format ? `u${size}` : `f${size}`];
  const isPlain = kind === 'f' && layout.shape.length === 2 && !layout.bigEndian && !layout.byColumns;
  if (!(place && isPlain && Elements && rows * cols >= LEAST_IN_FILE)) return undefined;
  stream.skip(rows * cols * size);
  const empty = { rows, cols, data: new Elements(0) };
  const view = { ...empty, format, readStored: readerOfFile(place, cols, Elements) };
  return { ...empty, notes: [], ...{ [FILE_VIEW]: view } };
}

export function readElements(
  stream: Stream,
  layout: Layout,
  options: ArrayRequest,
  spans = spansFor(layout.shape, options),
): FileMatrix {
  const { type } = layout;
  const { kind, size } = type;
  const shape = stackShape(spans.filter(({ isDropped }) => !isDropped).map(({ count }) => count));
  checkSize(options.slice === undefined ? 'The array' : 'The slice', shape);
  const format = wordFormat(type, options);
  const mayStay = options[STAYS_IN_FILE] && options.slice === undefined;
  const inFile = mayStay && leaveInFile(stream, layout, format);
  if (inFile) return inFile;
  const bytes = gather(stream, layout, spans, size);
  if (layout.bigEndian) swapBytes(bytes, size);
  const buffer = bytes.buffer as ArrayBuffer;
  const notes: string[] = [];
  if (kind === 'V')
    notes.push(
      `The file does not say what its ${size}-byte elements are. They were taken as ${format?.name ?? 'the bytes of scales'}.`,
    );
  const toNearest = options.format === undefined || findFormat(options.format).name === 'fp64';
  let data: Numbers;
  const keepsWords = format !== undefined && size <= 2 && options[KEEPS_WORDS];
  if (format) data = (keepsWords ? wordsIn : decodeWords)(format, size, buffer);
  else if (size === 1 && (kind === 'V' || options.bits)) data = bytes;
  else if (`${kind}${size}` in ARRAYS) data = new ARRAYS[`${kind}${size}`](buffer);
  else if (kind === 'f') data = fromExtended(bytes, size, toNearest, notes);
  else data = fromInteger64(buffer, kind === 'i', toNearest, notes);
  return {
    ...shape,
    data: inSliceOrder(data, spans, layout.byColumns),
    notes,
    ...(keepsWords && { [WORD_FORMAT]: format }),
  };
}
