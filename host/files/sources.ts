// Paths, folders and browser files, all as named streams of bytes.
import { platform } from '#platform';
import { InputError, quote } from '../../src/base/errors.js';
import { fileError, onFile } from './system-errors.js';

/** In Node, the path of a file or folder. Anywhere, a File or the like; its name may hold folders. */
export type Source = string | { readonly name: string; stream(): ReadableStream<Uint8Array> };

export interface SourceFile {
  readonly path: string;
  /** Found inside a folder, and so perhaps not meant for us. */
  readonly incidental: boolean;
  chunks(): AsyncIterable<Uint8Array>;
}

/** Long reads save waiting, and short chunks keep what is made of them in the cache. */
const READ_BYTES = 2 ** 20;
const CHUNK_BYTES = 2 ** 16;

async function* fileChunks(path: string): AsyncGenerator<Uint8Array> {
  try {
    const { fs } = platform.node('Reading a file by its path');
    for await (const bytes of fs.createReadStream(path, { highWaterMark: READ_BYTES })) {
      for (let start = 0; start < bytes.length; start += CHUNK_BYTES)
        yield bytes.subarray(start, start + CHUNK_BYTES);
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
}

async function* streamChunks(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}

/** `seen` holds real paths, so that links neither loop nor count a file twice. */
function* walk(path: string, incidental: boolean, seen: Set<string>): Generator<SourceFile> {
  const { fs, path: paths } = platform.node('Reading a file by its path');
  if (incidental && !fs.existsSync(path)) return;
  const stats = onFile('read', path, () => fs.statSync(path));
  if (!stats.isDirectory()) {
    const place = paths.join(fs.realpathSync(paths.dirname(path)), paths.basename(path));
    if (!seen.has(place) && (stats.isFile() || !incidental))
      yield { path, incidental, chunks: () => fileChunks(path) };
    seen.add(place);
    return;
  }
  const real = fs.realpathSync(path);
  if (seen.has(real)) return;
  seen.add(real);
  for (const name of onFile('read', path, () => fs.readdirSync(path)).sort()) {
    if (!name.startsWith('.')) yield* walk(paths.join(path, name), true, seen);
  }
}

export function listFiles(sources: Source | readonly Source[]): SourceFile[] {
  const seen = new Set<string>();
  return [sources].flat().flatMap((source): SourceFile[] => {
    if (typeof source === 'string') return [...walk(source, false, seen)];
    if (typeof source?.stream !== 'function')
      throw new InputError(`Expected a path or a File, not ${quote(source)}.`);
    const path = (source as Partial<File>).webkitRelativePath || source.name;
    return [{ path, incidental: path.includes('/'), chunks: () => streamChunks(source.stream()) }];
  });
}
