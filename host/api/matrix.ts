import { InputError } from '../../src/base/errors.js';
import { viewOfValues, withOwnScales } from '../../src/data/matrix/given.js';
import type { MatrixLike, View } from '../../src/data/matrix/matrix.js';
import { writeFileAtomically } from '../files/write.js';
import {
  type BlobLike,
  type ByteSource,
  sourceOfBlob,
  sourceOfBytes,
  sourceOfPath,
} from '../matrix/bytes.js';
import { type ArrayName, fileOrCheckpoint, readingsOfName, readingsOfPath } from '../matrix/names.js';
import { containerOf, readSource } from '../matrix/read.js';
import { type FileMatrix, type ReadOptions, requestOf, UnknownArray } from '../matrix/stored.js';
import { matrixPieces, targetOf, type WriteOptions } from '../matrix/write.js';

/** A path (in Node), or a file's name and content. Either name may end in `:NAME` for an array, and `[3,0:128]` for a slice. */
export type MatrixFile = string | { name: string; bytes: Uint8Array | ArrayBuffer | BlobLike };

async function open(
  file: MatrixFile,
  options: ReadOptions,
): Promise<{ source: ByteSource; readings: ArrayName[] }> {
  if (typeof file === 'string') {
    const readings = readingsOfPath(file);
    return { source: sourceOfPath(fileOrCheckpoint(readings[0].file)), readings };
  }
  const { name, bytes } = file;
  const source =
    'arrayBuffer' in bytes
      ? await sourceOfBlob(bytes)
      : sourceOfBytes(ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes));
  const hasNames = options.variable === undefined && containerOf(source) !== undefined;
  return { source, readings: readingsOfName(name, hasNames) };
}

async function readFirst(
  source: ByteSource,
  readings: ArrayName[],
  options: ReadOptions,
): Promise<FileMatrix> {
  const [{ file, variable = options.variable, slice, note }, ...others] = readings;
  try {
    const matrix = await readSource(source, source.path ?? file, { ...requestOf(options), variable, slice });
    return note ? { ...matrix, notes: [note, ...matrix.notes] } : matrix;
  } catch (error) {
    if (error instanceof UnknownArray && others.length > 0) return readFirst(source, others, options);
    throw error;
  }
}

function isContent(file: unknown): boolean {
  const { name, bytes } = Object(file);
  return (
    typeof name === 'string' && (bytes?.byteLength !== undefined || typeof bytes?.arrayBuffer === 'function')
  );
}

/** Reads .npy, .npz, .safetensors (sharded too), .mat, CSV, TSV or spaced text. More than two dimensions give a stack. */
export async function readMatrix(file: MatrixFile, options: ReadOptions = {}): Promise<FileMatrix> {
  if (typeof file !== 'string' && !isContent(file))
    throw new InputError("Give a matrix file's path, or { name, bytes }.");
  const given = typeof file === 'string' ? file : file.name;
  let opened: Awaited<ReturnType<typeof open>> | undefined;
  try {
    opened = await open(file, options);
    const matrix = await readFirst(opened.source, opened.readings, options);
    return { ...matrix, notes: matrix.notes.map((note) => `${given}: ${note}`) };
  } catch (error) {
    if (!(error instanceof InputError) || error.cause !== undefined) throw error;
    throw new InputError(`${given}${'line' in error ? `:${error.line}` : ''}: ${error.message}`);
  } finally {
    opened?.source.close();
  }
}

function viewToWrite(matrix: MatrixLike): View {
  const view = withOwnScales(viewOfValues('matrix', matrix), matrix);
  if (view.scales === undefined) return view;
  throw new InputError(
    'The matrix has block scales, which would be lost. Write its data and its scales apart.',
  );
}

/** The content of a .npy, .npz, .safetensors, .mat, .csv, .tsv or .txt file, as `name` ends. The array is D, or as `:NAME` says. */
export function matrixBytes(
  name: string,
  matrix: MatrixLike,
  options: WriteOptions = {},
): Uint8Array<ArrayBuffer> {
  const pieces = [...matrixPieces(viewToWrite(matrix), name, options)];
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
  writeFileAtomically(targetOf(path).file, matrixPieces(viewToWrite(matrix), path, options));
}
