// A sharded checkpoint: a JSON index says which .safetensors file in its folder holds each tensor.
import { platform } from '#platform';
import { isRecord } from '../../src/base/checks.js';
import { InputError, quote } from '../../src/base/errors.js';
import { parseJson } from '../files/json-fault.js';
import { onFile } from '../files/system-errors.js';
import { decodeText } from '../files/text.js';
import { type ByteSource, sourceOfPath } from './bytes.js';
import { type StoredTensor, type Tensors, tensorsOfFile } from './safetensors.js';
import { UnknownArray } from './stored.js';

const MAX_INDEX_BYTES = 100_000_000;
/** A root, a drive or a step upwards, on any system. */
const LEAVES_FOLDER = /^[/\\]|:|(?:^|[/\\])\.\.(?:[/\\]|$)/;

function readWeightMap(source: ByteSource): Record<string, unknown> {
  if (source.size > MAX_INDEX_BYTES)
    throw new InputError(`The index is past the limit of ${MAX_INDEX_BYTES} bytes.`);
  const index = parseJson(
    decodeText(source.copy(0, source.size)),
    ({ line, column, cause }) =>
      new InputError(`The index is not valid JSON at line ${line}, column ${column}: ${cause}`),
  );
  if (isRecord(index) && isRecord(index.weight_map)) return index.weight_map;
  throw new InputError('This JSON has no "weight_map", so it is not the index of a checkpoint.');
}

/** `refuse` ends a sentence about the shard. */
function findShard(index: string, shard: string, refuse: (cause: string) => InputError): string {
  const { fs, path: paths } = platform.node('Reading a sharded checkpoint');
  const folder = paths.dirname(index);
  const path = paths.join(folder, shard);
  if (!fs.existsSync(path)) throw refuse('which is missing. Put it beside the index.');
  const real = (name: string): string => onFile('read', name, () => fs.realpathSync(name));
  // In Hugging Face's cache, the index and the shards are all links into one other folder.
  const homes = [real(folder), paths.dirname(real(index))];
  if (!homes.some((home) => real(path).startsWith(paths.join(home, paths.sep))))
    throw refuse("a link that leaves the index's folder. If you trust it, give that file itself.");
  if (!fs.statSync(path).isFile()) throw refuse('which is not a file.');
  return path;
}

export function tensorsOfIndex(index: ByteSource): Tensors {
  const shards = readWeightMap(index);
  return { names: Object.keys(shards), open: (name, use) => openInShard(index, shards[name], name, use) };
}

function openInShard<Result>(
  index: ByteSource,
  shard: unknown,
  variable: string,
  use: (tensor: StoredTensor) => Result,
): Result {
  if (typeof shard !== 'string') throw new InputError(`The index names no file for ${quote(variable)}.`);
  const shown = shard.replace(/\p{Cc}/gu, '?').slice(0, 200);
  const refuse = (cause: string): InputError =>
    new InputError(`The tensor is in the shard ${shown}, ${cause}`);
  if (LEAVES_FOLDER.test(shard)) throw refuse("which is outside the index's folder, and is not read.");
  if (/\.(?:bin|pth?)$/i.test(shard)) throw refuse('a pickled PyTorch file. Save it as .safetensors.');
  if (index.path === undefined) throw refuse('which cannot be found without a path. Give that file itself.');
  const source = sourceOfPath(findShard(index.path, shard, refuse));
  try {
    return tensorsOfFile(source).open(variable, use);
  } catch (error) {
    if (error instanceof UnknownArray)
      throw refuse('says the index, but that file lacks it. Copy both again.');
    if (!(error instanceof InputError) || error.cause !== undefined) throw error;
    throw new InputError(`${shown}: ${error.message}`);
  } finally {
    source.close();
  }
}
