// The checksums of zip and zlib.
import { damaged, type Stream } from './bytes.js';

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

/** This much is read for the sake of the checksum alone. A slice that skips more goes unchecked. */
const SPARE_BYTES = 2 ** 24;

/** fflate checks no sum, and a damaged stream often expands to wrong values without complaint. */
export function checked(stream: Stream, checksum: Checksum, expected: number): Stream {
  let [sum, spare] = [checksum.start, SPARE_BYTES];
  const take = (length: number): Uint8Array => {
    const bytes = stream.take(length);
    if (spare >= 0) sum = checksum.update(sum, bytes);
    return bytes;
  };
  return {
    get remaining() {
      return stream.remaining;
    },
    take,
    skip(length) {
      spare -= length;
      if (spare < 0) stream.skip(length);
      else if (length > 0) take(length);
    },
    finish() {
      if (spare >= 0 && sum !== expected) throw damaged('its checksum is wrong');
    },
  };
}
