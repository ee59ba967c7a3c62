// Compressed parts of .npz and .mat files. They are expanded only as far as they are read.
import { Inflate } from 'fflate';
import { messageOf } from '../../src/base/errors.js';
import { checkRoom, damaged, type Stream } from './bytes.js';

/** Deflate can do no better. */
const MAX_RATIO = 1032;
const PUSH_BYTES = 1 << 14;
/** A block that gives nothing for this long is no real one. */
const MAX_SILENT_PUSHES = 16;

/** `claimed` is the expanded size that the archive states, if it does. */
export function inflating(compressed: Stream, claimed?: number): Stream {
  let remaining = claimed ?? compressed.remaining * MAX_RATIO;
  checkRoom(remaining, compressed.remaining * MAX_RATIO);
  const ready: Uint8Array[] = [];
  const inflater = new Inflate((piece) => void (piece.length > 0 && ready.push(piece)));

  const nextPiece = (): Uint8Array => {
    for (let pushes = 0; ready.length === 0; pushes++) {
      if (compressed.remaining === 0 || pushes > MAX_SILENT_PUSHES)
        throw damaged('its compressed data ends early');
      const input = compressed.take(Math.min(PUSH_BYTES, compressed.remaining));
      try {
        // Never marked as the last: a stream may lack its final block, and one that ends early is caught above.
        inflater.push(input);
      } catch (error) {
        throw damaged(`its compressed data cannot be expanded (${messageOf(error)})`);
      }
    }
    return ready.shift() as Uint8Array;
  };

  const advance = (length: number, into?: Uint8Array): void => {
    for (let done = 0; done < length; ) {
      const piece = nextPiece();
      const used = Math.min(piece.length, length - done);
      into?.set(piece.subarray(0, used), done);
      if (used < piece.length) ready.unshift(piece.subarray(used));
      done += used;
    }
  };
  // Skipped bytes are expanded only if something after them is wanted.
  let skipped = 0;

  return {
    get remaining() {
      return remaining;
    },
    take(length) {
      checkRoom(length, remaining);
      remaining -= length;
      advance(skipped);
      skipped = 0;
      const bytes = new Uint8Array(length);
      advance(length, bytes);
      return bytes;
    },
    skip(length) {
      checkRoom(length, remaining);
      remaining -= length;
      skipped += length;
    },
    finish: () => undefined,
  };
}
