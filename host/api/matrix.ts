import { InputError } from '../../src/base/errors.js';
import { type MatrixLike, viewOfValues } from '../../src/data/matrix/matrix.js';
import { writeFileAtomically } from '../files/write.js';
import { sourceOfBytes, sourceOfPath } from '../matrix/bytes.js';
import { readSource } from '../matrix/read.js';
import type { FileMatrix, ReadOptions } from '../matrix/stored.js';
import { matrixPieces, type WriteOptions } from '../matrix/write.js';

/** A path (in Node), or a file's name and content. Either name may end in `:NAME` to choose an array. */
export type MatrixFile = string | { name: string; bytes: Uint8Array | ArrayBuffer };

/** Reads .npy, .npz, .safetensors, .mat, CSV, TSV or spaced text. */
export async function readMatrix(file: MatrixFile, options: ReadOptions = {}): Promise<FileMatrix> {
  const given = typeof file === 'string' ? file : file?.name;
  const bytes = typeof file === 'string' ? undefined : file?.bytes;
  if (typeof given !== 'string' || (typeof file !== 'string' && bytes?.byteLength === undefined)) {
    throw new InputError("Give a matrix file's path, or { name, bytes }.");
  }
  const [, name = given, variable = options.variable] =
    /^(.*\.(?:npz|safetensors|mat)):([^\\]+)$/is.exec(given) ?? [];
  const source = bytes
    ? sourceOfBytes(ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes))
    : sourceOfPath(name);
  try {
    const matrix = await readSource(source, name, { ...options, variable });
    return { ...matrix, notes: matrix.notes.map((note) => `${given}: ${note}`) };
  } catch (error) {
    if (!(error instanceof InputError) || error.cause !== undefined) throw error;
    throw new InputError(`${given}${'line' in error ? `:${error.line}` : ''}: ${error.message}`);
  } finally {
    source.close();
  }
}

/** The content of a .npy, .csv, .tsv or .txt file, as `name` ends. */
export function matrixBytes(
  name: string,
  matrix: MatrixLike,
  options: WriteOptions = {},
): Uint8Array<ArrayBuffer> {
  const pieces = [...matrixPieces(viewOfValues('matrix', matrix), name, options)];
  const bytes = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0));
  let length = 0;
  for (const piece of pieces) {
    bytes.set(piece, length);
    length += piece.length;
  }
  return bytes;
}

/** Writes what `matrixBytes` gives, whole or not at all. For Node. */
export function writeMatrix(path: string, matrix: MatrixLike, options: WriteOptions = {}): void {
  writeFileAtomically(path, matrixPieces(viewOfValues('matrix', matrix), path, options));
}
