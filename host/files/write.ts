// Files appear whole or not at all: a failure leaves an existing one as it was.
import { platform } from '#platform';
import { InputError } from '../../src/base/errors.js';
import { onFile } from './system-errors.js';

type Piece = string | Uint8Array;

interface Draft {
  write(piece: Piece): void;
  commit(): void;
  /** Does nothing after a commit. */
  discard(): void;
}

/** The waits before each new try, in milliseconds: 2.5 s in all. */
const RENAME_WAITS = [10, 20, 40, 80, 160, 320, 640, 1280];
const PASSING_REFUSALS = ['EPERM', 'EBUSY', 'EACCES'];

/** On Windows a virus scanner or an indexer holds a new file for a moment. */
function renamePatiently(rename: () => void): void {
  for (const wait of RENAME_WAITS) {
    try {
      rename();
      return;
    } catch (error) {
      if (!PASSING_REFUSALS.includes((error as { code: string }).code)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
  rename();
}

function openDraft(path: string): Draft {
  const { fs, path: paths } = platform.node('Writing a file');
  const attempt = <T>(action: () => T): T => onFile('write', path, action);
  const existing = attempt(() => fs.statSync(path, { throwIfNoEntry: false }));
  // A device or pipe, such as /dev/stdout, must be written to and not replaced. A link keeps its target.
  const inPlace = existing !== undefined && !existing.isFile();
  const target = existing?.isFile() ? attempt(() => fs.realpathSync(path)) : path;
  const draftName = `.${paths.basename(target).slice(0, 100)}.${process.pid}.tmp`;
  const draft = inPlace ? path : paths.join(paths.dirname(target), draftName);
  const file = attempt(() => fs.openSync(draft, 'w', existing?.mode));
  let isOpen = true;
  const close = (): void => {
    if (!isOpen) return;
    isOpen = false;
    fs.closeSync(file);
  };
  return {
    write: (piece) => attempt(() => fs.writeFileSync(file, piece)),
    commit: () =>
      attempt(() => {
        if (!inPlace) fs.fsyncSync(file);
        close();
        if (!inPlace) renamePatiently(() => fs.renameSync(draft, target));
      }),
    discard() {
      if (!inPlace) fs.rmSync(draft, { force: true });
      close();
    },
  };
}

export function writeFileAtomically(path: string, pieces: Iterable<Piece>): void {
  const draft = openDraft(path);
  try {
    for (const piece of pieces) draft.write(piece);
    draft.commit();
  } finally {
    draft.discard();
  }
}

export async function streamFileAtomically(path: string, pieces: AsyncIterable<Piece>): Promise<void> {
  const draft = openDraft(path);
  try {
    for await (const piece of pieces) draft.write(piece);
    draft.commit();
  } finally {
    draft.discard();
  }
}

/** Fails now, and not after hours of work, if `path` cannot be written. */
export function checkWritable(path: string): void {
  const { fs, path: paths } = platform.node('Writing a file');
  const existing = onFile('write', path, () => fs.statSync(path, { throwIfNoEntry: false }));
  if (path === '' || existing?.isDirectory()) throw new InputError(`Cannot write ${path}: it is a folder.`);
  if (existing === undefined || existing.isFile()) {
    onFile('write', path, () => fs.accessSync(paths.dirname(path), fs.constants.W_OK));
  }
}
