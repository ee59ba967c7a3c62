// A matrix that stays in its file. One that is passed over only twice costs less to read twice than to find memory for.
import { platform } from '#platform';
import { InputError } from '../../src/base/errors.js';
import type { Numbers, View } from '../../src/data/matrix/matrix.js';
import { onFile } from '../files/system-errors.js';
import { fillFromFile } from './bytes.js';

/** Its rows of `width` elements start at `offset`. The file is opened for each read, so that nothing need close it. */
export function readerOfFile(
  { path, offset }: { path: string; offset: number },
  width: number,
  Elements: new (length: number) => Numbers,
): NonNullable<View['readStored']> {
  const { fs } = platform.node('Reading a matrix by its path');
  const original = onFile('read', path, () => fs.statSync(path));
  return ({ top, left, rows, cols }, space) => {
    const data = space && space.length >= rows * cols ? space : new Elements(rows * cols);
    const size = data.BYTES_PER_ELEMENT;
    const [runs, run] = cols === width ? [1, rows * cols * size] : [rows, cols * size];
    const file = onFile('read', path, () => fs.openSync(path, 'r'));
    try {
      const now = fs.fstatSync(file);
      if (now.size !== original.size || now.mtimeMs !== original.mtimeMs)
        throw new InputError(`${path} changed while it was read. Run the command again.`, { cause: now });
      for (let i = 0; i < runs; i++) {
        const bytes = new Uint8Array(data.buffer, data.byteOffset + i * run, run);
        fillFromFile(path, file, offset + ((top + i) * width + left) * size, bytes);
      }
    } finally {
      fs.closeSync(file);
    }
    return data;
  };
}
