// Tells the formats apart by their content, and loads only the reader that is needed.
import { InputError } from '../../src/base/errors.js';
import { type ByteSource, damaged, sourceOfBytes, sourceOfPath, streamOf } from './bytes.js';
import { type ArrayRequest, type FileMatrix, readElements, UnknownArray } from './stored.js';

const REFUSALS: [RegExp, string][] = [
  [/^\x89HDF/, 'This is an HDF5 file. Save the matrix as .npy, or as .mat with save -v7.'],
  [/^Octave-1-[LB]/, "This is Octave's own binary format. Save it with save -v7."],
  [/^.\x8b/s, 'This file is compressed with gzip. Expand it first, or in Octave use save -v7.'],
  [/^\x80[^ -~]/, 'This is a Python pickle. Save the array with numpy.save.'],
  [/^\xd0\xcf.\xe0/s, 'This is an Excel workbook. Save the sheet as CSV.'],
];

function refuseVariable({ variable }: ArrayRequest): void {
  if (variable !== undefined)
    throw new InputError('The file holds one matrix, which has no name. Leave the name out.');
}

const startOf = (source: ByteSource): string =>
  String.fromCharCode(...source.copy(0, Math.min(source.size, 128)));

/** Which of the formats that hold arrays by name a file has, if any. */
export function containerOf(source: ByteSource): 'safetensors' | 'npz' | 'mat' | 'index' | undefined {
  const start = startOf(source);
  // A safetensors file has no magic string: its first bytes are a length, which may look like anything.
  if (start.startsWith('\0\0\0\0{', 4)) return 'safetensors';
  if (start.startsWith('PK\x03\x04') || start.startsWith('PK\x05\x06')) return 'npz';
  if (/^(?:\xef\xbb\xbf)?\s*\{\s*"(?:metadata|weight_map)"\s*:/.test(start)) return 'index';
  const hasMark = start.startsWith('\0\x01IM', 124) || start.startsWith('\x01\0MI', 124);
  return hasMark || /^MATLAB \d\.\d MAT-file/.test(start) ? 'mat' : undefined;
}

function sliceOfTable({ rows, cols, data, notes }: FileMatrix, slice: string): FileMatrix {
  const stream = streamOf(sourceOfBytes(new Uint8Array(data.buffer)));
  const type =
    data instanceof Uint8Array ? ({ kind: 'u', size: 1 } as const) : ({ kind: 'f', size: 8 } as const);
  return { ...readElements(stream, { shape: [rows, cols], type }, { slice }), notes };
}

export async function readSource(
  source: ByteSource,
  name: string,
  options: ArrayRequest,
): Promise<FileMatrix> {
  if (source.size === 0) throw new InputError('The file is empty.');
  const start = startOf(source);
  const extension = /\.(npy|npz|safetensors|mat)$/i.exec(name)?.[1].toLowerCase();
  if (start.startsWith('\x93NUMPY')) {
    refuseVariable(options);
    return (await import('./npy.js')).readNpy(streamOf(source), options);
  }
  const container = containerOf(source);
  if (container === 'safetensors') return (await import('./weights.js')).readSafetensors(source, options);
  if (container === 'npz') return (await import('./npz.js')).readNpz(source, options);
  if (container === 'mat') return (await import('./mat.js')).readMat(source, options);
  if (container === 'index' || /\.index\.json$/i.test(name))
    return (await import('./weights.js')).readSharded(source, options);
  const refusal = REFUSALS.find(([magic]) => magic.test(start));
  if (refusal) throw new InputError(refusal[1]);
  if (extension === 'mat' && start.includes('\0\0\0')) {
    throw new InputError('This .mat file is damaged, or of level 4. Save it again with save -v7.');
  }
  if (extension !== undefined && extension !== 'mat')
    throw damaged(`it does not start as a .${extension} does`);
  const matrix = (await import('./text.js')).readText(source, options);
  refuseVariable(options);
  return options.slice === undefined ? matrix : sliceOfTable(matrix, options.slice);
}

/** The names of a file's arrays: none if it has no names, or cannot be read. */
export async function namesIn(path: string): Promise<readonly string[]> {
  const source = sourceOfPath(path);
  // Asking for a name that no array has reads the list alone.
  const outcome =
    containerOf(source) && (await readSource(source, path, { variable: '\0' }).catch((error) => error));
  source.close();
  return outcome instanceof UnknownArray ? outcome.names : [];
}
