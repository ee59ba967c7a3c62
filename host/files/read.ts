import { platform } from '#platform';
import { InputError } from '../../src/base/errors.js';
import { onFile } from './system-errors.js';

const CHUNK_BYTES = 1 << 16;

/** A whole file, or a pipe, of at most `limit` bytes. */
export function readBytes(path: string, limit: number): Uint8Array {
  const { fs } = platform.node('Reading a file by its path');
  const tooLarge = new InputError(`${path} is larger than the limit of ${limit} bytes.`);
  return onFile('read', path, () => {
    const stats = fs.statSync(path);
    if (stats.size > limit) throw tooLarge;
    if (stats.isFile()) return fs.readFileSync(path);
    const file = fs.openSync(path, 'r');
    try {
      const chunks: Uint8Array[] = [];
      for (let total = 0; total <= limit; ) {
        const chunk = new Uint8Array(CHUNK_BYTES);
        const length = fs.readSync(file, chunk);
        if (length === 0) return Buffer.concat(chunks);
        chunks.push(chunk.subarray(0, length));
        total += length;
      }
      throw tooLarge;
    } finally {
      fs.closeSync(file);
    }
  });
}
