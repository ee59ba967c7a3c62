import { InputError } from '../../src/base/errors.js';
import { viewOfValues } from '../../src/data/matrix/given.js';
import type { MatrixLike } from '../../src/data/matrix/matrix.js';
import { writeFileAtomically } from '../files/write.js';
import { type ByteSource, sourceOfBytes, sourceOfPath } from '../matrix/bytes.js';
import { findArray, splitAtExtension, splitsOf } from '../matrix/names.js';
import { containerOf, readSource } from '../matrix/read.js';
import { type FileMatrix, type ReadOptions, UnknownArray } from '../matrix/stored.js';
import { matrixPieces, targetOf, type WriteOptions } from '../matrix/write.js';

/** A path (in Node), or a file's name and content. Either name may end in `:NAME` to choose an array. */
export type MatrixFile = string | { name: string; bytes: Uint8Array | ArrayBuffer };

/** With no disk to ask and no extension to go by, a colon chooses an array if the content has one of that name. */
async function readByAnyName(source: ByteSource, name: string, options: ReadOptions): Promise<FileMatrix> {
  const splits = options.variable === undefined && containerOf(source) ? splitsOf(name) : [];
  for (const { file, variable } of splits) {
    try {
      return await readSource(source, file, { ...options, variable });
    } catch (error) {
      if (!(error instanceof UnknownArray)) throw error;
    }
  }
  return readSource(source, name, options);
}

/** Reads .npy, .npz, .safetensors, .mat, CSV, TSV or spaced text. */
export async function readMatrix(file: MatrixFile, options: ReadOptions = {}): Promise<FileMatrix> {
  const given = typeof file === 'string' ? file : file?.name;
  const bytes = typeof file === 'string' ? undefined : file?.bytes;
  if (typeof given !== 'string' || (typeof file !== 'string' && bytes?.byteLength === undefined)) {
    throw new InputError("Give a matrix file's path, or { name, bytes }.");
  }
  const named = bytes ? splitAtExtension(given) : findArray(given);
  const source = bytes
    ? sourceOfBytes(ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes))
    : sourceOfPath(named?.file ?? given);
  try {
    const matrix = await (named
      ? readSource(source, named.file, { ...options, variable: named.variable ?? options.variable })
      : readByAnyName(source, given, options));
    const notes = named?.note ? [named.note, ...matrix.notes] : matrix.notes;
    return { ...matrix, notes: notes.map((note) => `${given}: ${note}`) };
  } catch (error) {
    if (!(error instanceof InputError) || error.cause !== undefined) throw error;
    throw new InputError(`${given}${'line' in error ? `:${error.line}` : ''}: ${error.message}`);
  } finally {
    source.close();
  }
}

/** The content of a .npy, .npz, .safetensors, .mat, .csv, .tsv or .txt file, as `name` ends. The array is D, or as `:NAME` says. */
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
  writeFileAtomically(targetOf(path).file, matrixPieces(viewOfValues('matrix', matrix), path, options));
}
