// The inverse of the normal distribution as an integer table, so that every engine draws the same bits.

import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import { exponential } from './exponential.js';

/** Entries are |x| · 2^NORMAL_POINT. */
export const NORMAL_POINT = 28;
const STEPS_PER_OCTAVE = 64;
const OCTAVES = 32;

/** The density of |X|. */
function density(x: number): number {
  return 0.7978845608028654 / exponential((x * x) / 2);
}

/** P(|X| > x): a series near the centre, a continued fraction in the tail. */
function tail(x: number): number {
  if (x < 2.5) {
    let sum = 0;
    for (let n = 1, term = x; n < 100; n += 2, term *= (x * x) / n) sum += term;
    return 1 - density(x) * sum;
  }
  let fraction = x;
  for (let n = 80; n > 0; n--) fraction = x + n / fraction;
  return density(x) / fraction;
}

let table: Uint32Array | undefined;

/** Entry 64·o + s holds the x with P(|X| > x) = 2^(o-32) · (1 + s/64). */
export function normalTable(): Uint32Array {
  if (table) return table;
  table = new Uint32Array(OCTAVES * STEPS_PER_OCTAVE + 1);
  for (let entry = table.length - 2, x = 0; entry >= 0; entry--) {
    const octave = Math.floor(entry / STEPS_PER_OCTAVE);
    const probability = powerOfTwo(octave - OCTAVES) * (1 + (entry % STEPS_PER_OCTAVE) / STEPS_PER_OCTAVE);
    for (let newtonStep = 0; newtonStep < 3; newtonStep++) x += (tail(x) - probability) / density(x);
    table[entry] = Math.floor(x * powerOfTwo(NORMAL_POINT));
  }
  return table;
}

/** |x| · 2^NORMAL_POINT for a random word, by linear interpolation. Bit 0 of the word is not used. */
export function normalMagnitude(word: number): number {
  const zeros = Math.clz32(word | 1);
  const aligned = (word | 1) << zeros;
  const entry = (31 - zeros) * STEPS_PER_OCTAVE + ((aligned >>> 25) & 63);
  const entries = normalTable();
  const drop = entries[entry] - entries[entry + 1];
  return entries[entry] - Math.floor((drop * (aligned & 0x1ffffff)) / 0x2000000);
}
