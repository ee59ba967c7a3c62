// A sum of hashes of (index, result), so that parts merge in any order. docs/sampling.md specifies it.
import type { Word } from '../../arithmetic/formats/words.js';
import { mix, splitCount } from '../sampling/generators.js';

/** Two sums, each modulo 2^32. */
export type Digest = readonly [number, number];

/** The part of the hash that a whole range of 2^32 indices shares. */
export function digestSalt(indexHigh: number): number {
  return mix(indexHigh ^ 0x9e3779b9);
}

export function hashResult(index: number, result: Word): Digest {
  const [indexLow, indexHigh] = splitCount(index);
  const isWide = typeof result === 'bigint';
  const key = mix(indexLow ^ digestSalt(indexHigh));
  const first = mix(key ^ (isWide ? Number(result & 0xffffffffn) : result));
  return [first, mix((first + key) ^ (isWide ? Number(result >> 32n) : 0))];
}

export function addDigests(x: Digest, y: Digest): Digest {
  return [(x[0] + y[0]) >>> 0, (x[1] + y[1]) >>> 0];
}

export function digestText(digest: Digest): string {
  return digest.map((sum) => sum.toString(16).padStart(8, '0')).join('');
}

export function parseDigest(text: string): Digest {
  return [Number.parseInt(text.slice(0, 8), 16), Number.parseInt(text.slice(8), 16)];
}

/** 16 hex digits that tell texts apart. No defence against forgery. */
export function hashText(text: string): string {
  let [first, second] = [0, 0];
  for (let i = 0; i < text.length; i++) {
    first = mix(first + text.charCodeAt(i));
    second = mix(second ^ first);
  }
  return digestText([first, second]);
}
