// Reading parts of a file, with every length checked before memory is asked for.
import { platform } from '#platform';
import { InputError } from '../../src/base/errors.js';
import { readBytes } from '../files/read.js';
import { onFile } from '../files/system-errors.js';

/** Bytes that are read in order. */
export interface Stream {
  /** At most this many bytes are left. */
  readonly remaining: number;
  /** A fresh copy, which starts its own buffer and so suits any typed array. */
  take(length: number): Uint8Array;
  skip(length: number): void;
  /** Checks a checksum, where there is one and little was skipped. */
  finish(): void;
  /** Where the next byte is, if these are a file's own bytes on the disk. */
  readonly place?: { readonly path: string; readonly offset: number };
}

/** A file, of which only the parts asked for are read: one tensor of a checkpoint, say. */
export interface ByteSource {
  readonly size: number;
  /** Of a file on the disk. */
  readonly path?: string;
  copy(offset: number, length: number): Uint8Array;
  close(): void;
}

const MAX_PIPE_BYTES = 2 ** 31;
const MAX_READ_BYTES = 2 ** 30;

export function damaged(detail: string): InputError {
  return new InputError(`The file is cut or damaged: ${detail}. Save or copy it again.`);
}

export function checkRoom(wanted: number, available: number): void {
  if (!(Number.isSafeInteger(wanted) && wanted >= 0 && wanted <= available)) {
    throw damaged(`it claims ${wanted} more bytes where at most ${Math.max(available, 0)} are left`);
  }
}

export function sourceOfBytes(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    copy: (offset, length) => new Uint8Array(bytes.subarray(offset, offset + length)),
    close: () => undefined,
  };
}

/** A Blob or File, described here so that the package's types need neither the DOM's nor Node's. */
export interface BlobLike {
  readonly size: number;
  slice(start: number, end: number): BlobLike;
  arrayBuffer(): Promise<ArrayBuffer>;
}

type BlobReader = new () => { readAsArrayBuffer(blob: BlobLike): ArrayBuffer };

/** Only a browser's worker can read parts of a Blob without waiting. Elsewhere it is loaded whole. */
export async function sourceOfBlob(blob: BlobLike): Promise<ByteSource> {
  const { FileReaderSync } = globalThis as { FileReaderSync?: BlobReader };
  if (!FileReaderSync) return sourceOfBytes(new Uint8Array(await blob.arrayBuffer()));
  const reader = new FileReaderSync();
  return {
    size: blob.size,
    copy: (offset, length) => new Uint8Array(reader.readAsArrayBuffer(blob.slice(offset, offset + length))),
    close: () => undefined,
  };
}

export function fillFromFile(path: string, file: number, offset: number, bytes: Uint8Array): void {
  const { fs } = platform.node('Reading a matrix by its path');
  for (let done = 0; done < bytes.length; ) {
    const most = Math.min(bytes.length - done, MAX_READ_BYTES);
    const count = onFile('read', path, () => fs.readSync(file, bytes, done, most, offset + done));
    if (count === 0) throw damaged('it shrank while it was read');
    done += count;
  }
}

export function sourceOfPath(path: string): ByteSource {
  const { fs } = platform.node('Reading a matrix by its path');
  const stats = onFile('read', path, () => fs.statSync(path));
  if (!stats.isFile()) return sourceOfBytes(readBytes(path, MAX_PIPE_BYTES));
  const file = onFile('read', path, () => fs.openSync(path, 'r'));
  return {
    size: stats.size,
    path,
    copy(offset, length) {
      const bytes = new Uint8Array(length);
      fillFromFile(path, file, offset, bytes);
      return bytes;
    },
    close: () => fs.closeSync(file),
  };
}

export function streamOf(source: ByteSource, offset = 0, length = source.size - offset): Stream {
  checkRoom(offset, source.size);
  checkRoom(length, source.size - offset);
  let remaining = length;
  return {
    get remaining() {
      return remaining;
    },
    get place() {
      return source.path === undefined
        ? undefined
        : { path: source.path, offset: offset + length - remaining };
    },
    take(count) {
      checkRoom(count, remaining);
      remaining -= count;
      return source.copy(offset + length - remaining - count, count);
    },
    skip(count) {
      checkRoom(count, remaining);
      remaining -= count;
    },
    finish: () => undefined,
  };
}

/** An unsigned integer of `size` bytes. Beyond 2^53 it is inexact, and fails every check of a length. */
export function unsigned(bytes: Uint8Array, offset: number, size: number, littleEndian = true): number {
  checkRoom(offset + size, bytes.length);
  let value = 0;
  for (let i = 0; i < size; i++) value = value * 256 + bytes[offset + (littleEndian ? size - 1 - i : i)];
  return value;
}

export function textOf(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes);
}
