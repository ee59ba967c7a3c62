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

  return {
    get remaining() {
      return remaining;
    },
    take(length) {
      checkRoom(length, remaining);
      remaining -= length;
      const bytes = new Uint8Array(length);
      for (let done = 0; done < length; ) {
        const piece = nextPiece();
        const used = Math.min(piece.length, length - done);
        bytes.set(piece.subarray(0, used), done);
        if (used < piece.length) ready.unshift(piece.subarray(used));
        done += used;
      }
      return bytes;
    },
    finish: () => undefined,
  };
}

export interface Checksum {
  readonly start: number;
  update(sum: number, bytes: Uint8Array): number;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

export const CRC32: Checksum = {
  start: 0,
  update(sum, bytes) {
    let crc = ~sum;
    for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[i]) & 0xff];
    return ~crc >>> 0;
  },
};

const ADLER_MODULUS = 65521;
/** Bytes after which the sums still fit in 31 bits. */
const ADLER_RUN = 2048;

export const ADLER32: Checksum = {
  start: 1,
  update(sum, bytes) {
    let [low, high] = [sum & 0xffff, sum >>> 16];
    for (let i = 0; i < bytes.length; low %= ADLER_MODULUS, high %= ADLER_MODULUS) {
      for (const end = Math.min(i + ADLER_RUN, bytes.length); i < end; i++) {
        low += bytes[i];
        high += low;
      }
    }
    return high * 0x10000 + low;
  },
};

/** fflate checks no sum, and a damaged stream often expands to wrong values without complaint. */
export function checked(stream: Stream, checksum: Checksum, expected: number): Stream {
  let sum = checksum.start;
  return {
    get remaining() {
      return stream.remaining;
    },
    take(length) {
      const bytes = stream.take(length);
      sum = checksum.update(sum, bytes);
      return bytes;
    },
    finish() {
      if (sum !== expected) throw damaged('its checksum is wrong');
    },
  };
}
