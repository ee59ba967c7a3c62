// The random words of 8 samples at once. src/data/sampling/generators.ts is the definition. Threefry hashes a sample's
// index into a state, so that any sample can be drawn alone, and the cheaper xoshiro goes on from that state.
import { rotate } from './lanes';
import { Sampling, WORDS_BYTES } from './layout';

/** A sample's products come in chunks of this many, each from a stream of its own. */
export const CHUNK_LENGTH = 64;

/** Four words for each lane: Threefry's result, which is xoshiro's first state. */
export const STATE = memory.data(4 * WORDS_BYTES, 16);

// @inline
function mixIn(x: v128, sum: v128, count: i32): v128 {
  return v128.xor(rotate(x, count), sum);
}

/** The finaliser of MurmurHash3, for one word. */
// @inline
export function mixWord(word: u32): u32 {
  let x = (word ^ (word >> 16)) * 0x85ebca6b;
  x = (x ^ (x >> 13)) * 0xc2b2ae35;
  return x ^ (x >> 16);
}

/** Threefry-4x32 with 13 rounds and the key (seedLow, seedHigh, 0, 0), unrolled so that its shifts are constants. */
// @inline
function threefry(
  sampling: Sampling,
  index: v128,
  indexHigh: u32,
  chunk: u32,
  domain: u32,
  state: usize,
): void {
  const key0 = i32x4.splat(sampling.seedLow);
  const key1 = i32x4.splat(sampling.seedHigh);
  const key4 = i32x4.splat(0x1bd11bda ^ sampling.seedLow ^ sampling.seedHigh);
  let x0 = i32x4.add(index, key0);
  let x1 = i32x4.add(i32x4.splat(indexHigh), key1);
  let x2 = i32x4.splat(chunk);
  let x3 = i32x4.splat(domain);

  x0 = i32x4.add(x0, x1);
  x1 = mixIn(x1, x0, 10);
  x2 = i32x4.add(x2, x3);
  x3 = mixIn(x3, x2, 26);
  x0 = i32x4.add(x0, x3);
  x3 = mixIn(x3, x0, 11);
  x2 = i32x4.add(x2, x1);
  x1 = mixIn(x1, x2, 21);
  x0 = i32x4.add(x0, x1);
  x1 = mixIn(x1, x0, 13);
  x2 = i32x4.add(x2, x3);
  x3 = mixIn(x3, x2, 27);
  x0 = i32x4.add(x0, x3);
  x3 = mixIn(x3, x0, 23);
  x2 = i32x4.add(x2, x1);
  x1 = mixIn(x1, x2, 5);

  x0 = i32x4.add(x0, key1);
  x3 = i32x4.add(x3, key4);
  x3 = i32x4.add(x3, i32x4.splat(1));

  x0 = i32x4.add(x0, x1);
  x1 = mixIn(x1, x0, 6);
  x2 = i32x4.add(x2, x3);
  x3 = mixIn(x3, x2, 20);
  x0 = i32x4.add(x0, x3);
  x3 = mixIn(x3, x0, 17);
  x2 = i32x4.add(x2, x1);
  x1 = mixIn(x1, x2, 11);
  x0 = i32x4.add(x0, x1);
  x1 = mixIn(x1, x0, 25);
  x2 = i32x4.add(x2, x3);
  x3 = mixIn(x3, x2, 10);
  x0 = i32x4.add(x0, x3);
  x3 = mixIn(x3, x0, 18);
  x2 = i32x4.add(x2, x1);
  x1 = mixIn(x1, x2, 20);

  x2 = i32x4.add(x2, key4);
  x3 = i32x4.add(x3, key0);
  x3 = i32x4.add(x3, i32x4.splat(2));

  x0 = i32x4.add(x0, x1);
  x1 = mixIn(x1, x0, 10);
  x2 = i32x4.add(x2, x3);
  x3 = mixIn(x3, x2, 26);
  x0 = i32x4.add(x0, x3);
  x3 = mixIn(x3, x0, 11);
  x2 = i32x4.add(x2, x1);
  x1 = mixIn(x1, x2, 21);
  x0 = i32x4.add(x0, x1);
  x1 = mixIn(x1, x0, 13);
  x2 = i32x4.add(x2, x3);
  x3 = mixIn(x3, x2, 27);
  x0 = i32x4.add(x0, x3);
  x3 = mixIn(x3, x0, 23);
  x2 = i32x4.add(x2, x1);
  x1 = mixIn(x1, x2, 5);

  x1 = i32x4.add(x1, key4);
  x2 = i32x4.add(x2, key0);
  x3 = i32x4.add(x3, key1);
  x3 = i32x4.add(x3, i32x4.splat(3));

  x0 = i32x4.add(x0, x1);
  x1 = mixIn(x1, x0, 6);
  x2 = i32x4.add(x2, x3);
  x3 = mixIn(x3, x2, 20);

  v128.store(state, x0);
  v128.store(state, x1, 32);
  v128.store(state, x2, 64);
  v128.store(state, x3, 96);
}

// One step of xoshiro128+, whose state is s0 to s3: the word that it gives, and each word of the next state. They
// are separate functions so that a caller can hold the state in registers. The compiler merges their common XORs.

// @inline
export function wordOf(s0: v128, s3: v128): v128 {
  return i32x4.add(s0, s3);
}

// @inline
export function next0(s0: v128, s1: v128, s3: v128): v128 {
  return v128.xor(s0, v128.xor(s3, s1));
}

// @inline
export function next1(s0: v128, s1: v128, s2: v128): v128 {
  return v128.xor(s1, v128.xor(s2, s0));
}

// @inline
export function next2(s0: v128, s1: v128, s2: v128): v128 {
  return v128.xor(v128.xor(s2, s0), i32x4.shl(s1, 9));
}

// @inline
export function next3(s1: v128, s3: v128): v128 {
  return rotate(v128.xor(s3, s1), 11);
}

/** Writes the next `count` words of 4 lanes. */
// @inline
function xoshiro(state: usize, count: i32, words: usize): void {
  let s0 = v128.load(state);
  let s1 = v128.load(state, 32);
  let s2 = v128.load(state, 64);
  let s3 = v128.load(state, 96);
  let at = words;
  const end = words + count * WORDS_BYTES;
  do {
    v128.store(at, wordOf(s0, s3));
    const t0 = next0(s0, s1, s3);
    const t1 = next1(s0, s1, s2);
    s2 = next2(s0, s1, s2);
    s3 = next3(s1, s3);
    s0 = t0;
    s1 = t1;
    at += WORDS_BYTES;
  } while (at < end);
  v128.store(state, s0);
  v128.store(state, s1, 32);
  v128.store(state, s2, 64);
  v128.store(state, s3, 96);
}

/** Starts the streams of one chunk of the 8 samples from `indexLow`. `domain` is 1 for the header of an edge case. */
export function openStream(sampling: Sampling, indexLow: u32, indexHigh: u32, chunk: u32, domain: u32): void {
  const index = i32x4.splat(indexLow);
  threefry(sampling, i32x4.add(index, i32x4(0, 1, 2, 3)), indexHigh, chunk, domain, STATE);
  threefry(sampling, i32x4.add(index, i32x4(4, 5, 6, 7)), indexHigh, chunk, domain, STATE + 16);
}

/** Writes the next `count` strips of words. */
export function nextWords(count: i32, words: usize): void {
  xoshiro(STATE, count, words);
  xoshiro(STATE + 16, count, words + 16);
}
