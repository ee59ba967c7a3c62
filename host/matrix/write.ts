// Writing a matrix in the kind of file that its name asks for. Every kind gives back each value exactly.

import { InputError } from '../../src/base/errors.js';
import { type Numbers, shapeText, type View } from '../../src/data/matrix/matrix.js';
import { CACHED_ELEMENTS } from '../../src/data/matrix/regions.js';
import { splitAtExtension } from './names.js';
import { CONTAINERS } from './write-containers.js';
import { elementFormat } from './write-elements.js';

export interface WriteOptions {
  /**
   * The format of the elements. A kind of file that lacks it gets the narrowest float that holds it.
   * Default: fp32 for a Float32Array, otherwise fp64.
   */
  format?: string;
}

interface Target {
  readonly file: string;
  readonly extension: string;
  /** The array's name, where the file has names. */
  readonly variable: string;
}

const SEPARATORS: Record<string, string> = { '': ',', csv: ',', tsv: '\t', txt: ' ' };

/** What `FILE` or `FILE:NAME` asks to be written, if that can be. */
export function targetOf(given: string): Target {
  const { file, variable = 'D' } = splitAtExtension(given) ?? { file: given };
  const extension = /\.([^./\\]*)$/.exec(file)?.[1].toLowerCase() ?? '';
  const refuse = (cause: string): InputError => new InputError(`Cannot write ${given}: ${cause}.`);
  if (/\.(?:npy|npz|safetensors|mat)(?::.*)?\[[^/\\]*\]$/is.test(given))
    throw refuse('a file is written whole, so leave the slice out');
  if (/^(?:npy|csv|tsv|txt):/.test(extension))
    throw refuse('only .npz, .safetensors and .mat give an array a name');
  if (Object.hasOwn(SEPARATORS, extension)) return { file, extension, variable };
  if (!Object.hasOwn(CONTAINERS, extension))
    throw refuse('a matrix is written as .safetensors, .npz, .mat, .npy, .csv, .tsv or .txt');
  const { names } = CONTAINERS[extension];
  if (names && !names.pattern.test(variable)) throw refuse(`a name in a .${extension} has ${names.rule}`);
  return { file, extension, variable };
}

/** `what` is the stack that was to be written. */
export function checkTakesStack(given: string, what: string): void {
  if (Object.hasOwn(CONTAINERS, targetOf(given).extension)) return;
  throw new InputError(
    `Cannot write ${given}: text holds one matrix, not ${what}. Write .npy, .npz, .safetensors or .mat.`,
  );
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

export function matrixPieces(matrix: View, name: string, options: WriteOptions): Iterable<Uint8Array> {
  const { extension, variable } = targetOf(name);
  if (matrix.batch) checkTakesStack(name, `a stack of ${shapeText(matrix)}`);
  if (Object.hasOwn(SEPARATORS, extension)) return textPieces(matrix, SEPARATORS[extension]);
  const { formats, pieces } = CONTAINERS[extension];
  const data = matrix.data as Numbers;
  const shape = [...(matrix.batch ?? []), matrix.rows, matrix.cols];
  return pieces({ name: variable, shape, data, format: elementFormat(data, options.format, formats) });
}
