// NumPy's .npy: a magic string, a Python dictionary, then the elements.
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { InputError, quote } from '../../src/base/errors.js';
import { damaged, type Stream, textOf, unsigned } from './bytes.js';
import {
  type ArrayRequest,
  type ElementType,
  type FileMatrix,
  type Layout,
  readElements,
  refuseComplex,
} from './stored.js';

const MAX_HEADER_BYTES = 1 << 16;

const SIZES = { f: [2, 4, 8, 12, 16], i: [1, 2, 4, 8], u: [1, 2, 4, 8], V: [1, 2] };

function elementType(descr: string): ElementType {
  const [, kind, digits] = /^[<>|=]?([A-Za-z])(\d*)$/.exec(descr) ?? [];
  const size = Number(digits);
  if (kind === 'c') throw refuseComplex();
  if (kind === 'O') {
    throw new InputError(
      'The array holds pickled Python objects. Save it with a numeric dtype, such as float64.',
    );
  }
  if (kind === 'b' && size === 1) return { kind: 'u', size };
  // ml_dtypes gives NumPy's letter for floats to its float8_e5m2, and to no other type.
  if (kind === 'f' && size === 1) return { kind, size, format: FORMATS.e5m2 };
  const known = kind as keyof typeof SIZES;
  if (SIZES[known]?.includes(size)) return { kind: known, size };
  throw new InputError(`The array's dtype is ${quote(descr)}. Save it with a float or integer dtype.`);
}

function parseHeader(header: string): Layout {
  const entry = (key: string, value: RegExp): string | undefined =>
    new RegExp(`['"]${key}['"]\\s*:\\s*${value.source}`).exec(header)?.[1];
  if (entry('descr', /(\[)/)) {
    throw new InputError('The array is a structured one, with named fields. Save a plain numeric array.');
  }
  const descr = entry('descr', /['"]([^'"]*)['"]/);
  const order = entry('fortran_order', /(True|False)/);
  const sides = entry('shape', /\(([^()]*)\)/)
    ?.split(',')
    .map((side) => side.trim());
  if (sides?.at(-1) === '') sides.pop();
  // Python 2 wrote its long integers with an L.
  if (descr === undefined || order === undefined || !sides?.every((side) => /^\d+L?$/.test(side))) {
    throw damaged('its header does not give a dtype, an order and a shape');
  }
  const shape = sides.map((side) => Number.parseInt(side, 10));
  return { shape, type: elementType(descr), byColumns: order === 'True', bigEndian: descr[0] === '>' };
}

export function readNpy(stream: Stream, options: ArrayRequest): FileMatrix {
  const start = stream.take(8);
  if (start[0] !== 0x93 || textOf(start.subarray(1, 6)) !== 'NUMPY')
    throw damaged('it does not start as a .npy does');
  const version = start[6];
  if (version < 1 || version > 3) {
    throw new InputError(`This .npy has version ${version}; tcemu reads 1 to 3. Save it in one of those.`);
  }
  const lengthSize = version === 1 ? 2 : 4;
  const length = unsigned(stream.take(lengthSize), 0, lengthSize);
  if (length > MAX_HEADER_BYTES)
    throw damaged(`its header claims ${length} bytes, past the limit of ${MAX_HEADER_BYTES}`);
  const matrix = readElements(stream, parseHeader(textOf(stream.take(length))), options);
  if (stream.remaining > 0) {
    throw new InputError(
      `${stream.remaining} bytes follow the array. The file is damaged, or holds several arrays: save each to its own.`,
    );
  }
  stream.finish();
  return matrix;
}
