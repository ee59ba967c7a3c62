// The counter-based generator behind every seed. docs/sampling.md specifies it; it must never change.

export const STREAM_VERSION = 1;

/** The generator is seeded afresh for each run of this many products, so a long sample can be drawn in pieces. */
export const CHUNK_LENGTH = 64;

export type Quad = [number, number, number, number];

const ROTATIONS = [10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20];

function rotate(word: number, count: number): number {
  return (word << count) | (word >>> (32 - count));
}

/** Threefry-4x32 with 13 rounds (Salmon, Moraes, Dror and Shaw, 2011). */
export function threefry(counter: Quad, key: Quad): Quad {
  const keys = [key[0], key[1], key[2], key[3], 0x1bd11bda ^ key[0] ^ key[1] ^ key[2] ^ key[3]];
  const x: Quad = [0, 0, 0, 0];
  for (let i = 0; i < 4; i++) x[i] = (counter[i] + keys[i]) | 0;
  for (let round = 0; round < 13; round++) {
    const first = round % 2 === 0 ? 1 : 3;
    const second = 4 - first;
    x[0] = (x[0] + x[first]) | 0;
    x[first] = rotate(x[first], ROTATIONS[2 * (round % 8)]) ^ x[0];
    x[2] = (x[2] + x[second]) | 0;
    x[second] = rotate(x[second], ROTATIONS[2 * (round % 8) + 1]) ^ x[2];
    if (round % 4 === 3) {
      const injection = (round + 1) / 4;
      for (let i = 0; i < 4; i++) x[i] = (x[i] + keys[(injection + i) % 5]) | 0;
      x[3] = (x[3] + injection) | 0;
    }
  }
  return x;
}

/** xoshiro128+ (Blackman and Vigna, 2018). Its lowest bits are linear over long runs, but no run here passes 200 words. */
export class Xoshiro {
  private readonly state: Quad;

  constructor(state: Quad) {
    this.state = state;
  }

  /** An unsigned 32-bit word. */
  next(): number {
    const s = this.state;
    const result = (s[0] + s[3]) >>> 0;
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return result;
  }
}

/** The low and high 32 bits of a count up to 2^53. */
export function splitCount(count: number): [low: number, high: number] {
  return [count >>> 0, Math.floor(count / 2 ** 32)];
}

/** The words for one chunk of sample `index`. Domain 0 gives operands, and 1 the plan of an `edges` sample. */
export function openStream(seed: number, index: number, chunk: number, domain = 0): Xoshiro {
  const [indexLow, indexHigh] = splitCount(index);
  const [seedLow, seedHigh] = splitCount(seed);
  return new Xoshiro(threefry([indexLow, indexHigh, chunk, domain], [seedLow, seedHigh, 0, 0]));
}

/** The 32-bit finaliser of MurmurHash3: a well-mixing bijection. */
export function mix(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}
