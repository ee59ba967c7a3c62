// FILE:NAME chooses an array. A colon may also belong to a drive, to the file's own name or to the array's.
import { platform } from '#platform';

export interface ArrayName {
  readonly file: string;
  readonly variable?: string;
  /** Set if the file was found by adding its extension. */
  readonly note?: string;
}

const EXTENSIONS = ['safetensors', 'npz', 'mat', 'npy'];

/** The usual case, which needs no look at the file. */
export function splitAtExtension(given: string): ArrayName | undefined {
  const [, file, variable] = /^(.*\.(?:npz|safetensors|mat)):([^\\]+)$/is.exec(given) ?? [];
  return file === undefined ? undefined : { file, variable };
}

/** Every way to part the text at a colon, the longest file name first. */
export function splitsOf(given: string): ArrayName[] {
  return Array.from(given.matchAll(/(?<=.):(?=[^\\]+$)/gs), ({ index }) => ({
    file: given.slice(0, index),
    variable: given.slice(index + 1),
  })).reverse();
}

/** The reading that names a file on the disk. Windows hides extensions and MATLAB adds them, so one may be left out. */
export function findArray(given: string): ArrayName {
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
  return completed.length === 1 ? { ...completed[0], note: `Read ${completed[0].file}.` } : { file: given };
}
