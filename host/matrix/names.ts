// FILE:NAME[SLICE] chooses an array and a part of it. A colon or a bracket may also belong to the file's own name or
// to the array's, and a colon to a drive.
import { platform } from '#platform';
import { InputError } from '../../src/base/errors.js';
import { onFile } from '../files/system-errors.js';

export interface ArrayName {
  readonly file: string;
  readonly variable?: string;
  readonly slice?: string;
  /** Set if the file was found by adding its extension. */
  readonly note?: string;
}

const EXTENSIONS = ['safetensors', 'safetensors.index.json', 'npz', 'mat', 'npy'];

/** The usual case, which needs no look at the file. */
export function splitAtExtension(given: string): ArrayName | undefined {
  const [, file, variable] = /^(.*\.(?:npz|safetensors|mat|index\.json)):([^\\]+)$/is.exec(given) ?? [];
  return file === undefined ? undefined : { file, variable };
}

/** Every way to part the text at a colon, the longest file name first. */
function splitsOf(given: string): ArrayName[] {
  return Array.from(given.matchAll(/(?<=.):(?=[^\\]+$)/gs), ({ index }) => ({
    file: given.slice(0, index),
    variable: given.slice(index + 1),
  })).reverse();
}

/** The reading that names a file on the disk. Windows hides extensions and MATLAB adds them, so one may be left out. */
function findArray(given: string): ArrayName {
  const { fs } = platform.node('Reading a matrix by its path');
  const usual = splitAtExtension(given);
  if (usual) return usual;
  // On NTFS, FILE:NAME is a stream of the file, which does not exist unless someone made it.
  const readings = [{ file: given }, ...splitsOf(given)];
  const found = readings.find(({ file }) => fs.existsSync(file));
  if (found) return found;
  const completed = readings
    .flatMap((reading) =>
      EXTENSIONS.map((extension) => ({ ...reading, file: `${reading.file}.${extension}` })),
    )
    .filter(({ file }) => fs.existsSync(file));
  if (completed.length > 1)
    throw new InputError(
      `${given} may be ${completed.map(({ file }) => file).join(' or ')}. Give the extension.`,
    );
  return completed.length === 1 ? { ...completed[0], note: `Read ${completed[0].file}.` } : { file: given };
}

function splitSlice(given: string): { base: string; slice: string } | undefined {
  const [, base, slice] = /^(.+)\[([^[\]/\\]*)\]$/s.exec(given) ?? [];
  return base === undefined ? undefined : { base, slice };
}

/** The readings of a path, to be tried in turn until one names an array. All have the same file. */
export function readingsOfPath(given: string): ArrayName[] {
  const { fs } = platform.node('Reading a matrix by its path');
  const whole = findArray(given);
  const sliced = splitSlice(given);
  if (!sliced) return [whole];
  if (fs.existsSync(given)) return [{ file: given }];
  const part = { ...findArray(sliced.base), slice: sliced.slice };
  if (!fs.existsSync(whole.file)) return [part];
  return whole.file === part.file ? [whole, part] : [whole];
}

/**
 * The same with no disk to ask. Without an extension to go by, a colon chooses an array only if the content `hasNames`
 * and one of them fits, and brackets belong to the file's name.
 */
export function readingsOfName(given: string, hasNames: boolean): ArrayName[] {
  const { base, slice } = splitSlice(given) ?? { base: given };
  const withSlice = (readings: ArrayName[]): ArrayName[] =>
    slice === undefined ? [] : readings.map((reading) => ({ ...reading, slice }));
  const [whole, part] = [splitAtExtension(given), splitAtExtension(base)];
  if (whole) return [whole, ...withSlice(part ? [part] : [])];
  const named = hasNames ? [...splitsOf(given), ...withSlice(splitsOf(base))] : [];
  const hasExtension = /\.(?:npy|npz|safetensors|mat|csv|tsv|txt|json)$/i.test(base);
  return [...named, hasExtension ? { file: base, slice } : { file: given }];
}

/** A folder stands for the checkpoint in it: its index, or else its one .safetensors file. */
export function fileOrCheckpoint(path: string): string {
  const { fs, path: paths } = platform.node('Reading a matrix by its path');
  if (!onFile('read', path, () => fs.statSync(path)).isDirectory()) return path;
  const entries = onFile('read', path, () => fs.readdirSync(path)).filter((name) => !name.startsWith('.'));
  for (const ending of ['.safetensors.index.json', '.safetensors']) {
    const found = entries.filter((name) => name.toLowerCase().endsWith(ending)).sort();
    if (found.length === 1) return paths.join(path, found[0]);
    if (found.length > 1)
      throw new InputError(
        `The folder holds ${found.length} ${ending} files. Name one, such as ${found[0]}.`,
      );
  }
  return path;
}
