// The paper's generator: a sequence of words, four at a time, and strips drawn from it. src/data/sampling/mt19937.ts
// is the definition. The host jumps to the first sample of a range, and hands over the state there.
import { finishOperands, multiply } from './codec';
import { powerOfTwo, upperHalf } from './lanes';
import { Format, formatA, formatB, formatOut, LANES, Model, RNE, RZ, SLOT_BYTES } from './layout';
import { roundUnbounded } from './round';

const SIZE = 624;
const MIDDLE = 397;
const PIECE_LENGTH = 64;

/** The state, twice over, so that a twist can read past its end. */
const STATE = memory.data(2 * 4 * SIZE, 16);
const OPERANDS_B = memory.data(PIECE_LENGTH * SLOT_BYTES, 16);
let position = SIZE;
export let boundA: f32 = 0;
export let boundB: f32 = 0;
export let boundC: f32 = 0;

/** `snapshot` is that of Mt19937. */
export function openTwister(snapshot: usize, a: f32, b: f32, c: f32): void {
  memory.copy(STATE, snapshot, 4 * SIZE);
  position = load<i32>(snapshot, 4 * SIZE);
  boundA = a;
  boundB = b;
  boundC = c;
}

function twist(): void {
  let at = STATE;
  do {
    const next = v128.load(at, 4);
    const joined = v128.bitselect(v128.load(at), next, i32x4.splat(0x80000000));
    const isOdd = i32x4.shr_s(i32x4.shl(next, 31), 31);
    const twisted = v128.xor(i32x4.shr_u(joined, 1), v128.and(isOdd, i32x4.splat(0x9908b0df)));
    const word = v128.xor(v128.load(at, 4 * MIDDLE), twisted);
    v128.store(at, word);
    v128.store(at, word, 4 * SIZE);
    at += 16;
  } while (at < STATE + 4 * SIZE);
  position = 0;
}

/** Tempers `count` words, and up to three more, into floats in [0, 1). */
function temper(words: usize, count: i32, to: usize): void {
  let i = 0;
  do {
    let word = v128.load(words + 4 * i);
    word = v128.xor(word, i32x4.shr_u(word, 11));
    word = v128.xor(word, v128.and(i32x4.shl(word, 7), i32x4.splat(0x9d2c5680)));
    word = v128.xor(word, v128.and(i32x4.shl(word, 15), i32x4.splat(0xefc60000)));
    word = v128.xor(word, i32x4.shr_u(word, 18));
    const fraction = f32x4.mul(f32x4.convert_i32x4_u(word), f32x4.splat(1.0 / 4294967296.0));
    v128.store(to + 4 * i, f32x4.pmin(fraction, f32x4.splat(1.0 - 1.0 / 16777216.0)));
    i += 4;
  } while (i < count);
}

/** A sample's fractions: k for a, k for b, and one for c. */
export function sampleBytes(k: i32): i32 {
  return 4 * (2 * k + 1);
}

/** With room for what `temper` writes past the end. */
export function fractionsBytes(k: i32, strips: i32): usize {
  return strips * LANES * sampleBytes(k) + 16;
}

/** Writes the fractions of the next `strips` strips, sample after sample. */
export function nextFractions(k: i32, strips: i32, fractions: usize): void {
  const count = strips * LANES * (2 * k + 1);
  for (let done = 0; done < count; ) {
    if (position === SIZE) twist();
    const length = min(count - done, SIZE - position);
    temper(STATE + 4 * position, length, fractions + 4 * done);
    position += length;
    done += length;
  }
}

/** From [0, 1) to ±bound, with two roundings as in `nextFloat`. */
// @inline
export function stretch(fractions: v128, bounds: v128): v128 {
  return f32x4.sub(f32x4.mul(fractions, f32x4.add(bounds, bounds)), bounds);
}

/** Fills the values of `count` slots from fractions whose lanes are `laneStep` bytes apart. */
function drawValues(
  format: Format,
  bound: f32,
  fractions: usize,
  laneStep: usize,
  count: i32,
  slots: usize,
): void {
  const bounds = f32x4.splat(bound);
  const minNormal = f64x2.splat(powerOfTwo(format.minExp));
  const spacing = f64x2.splat(powerOfTwo(-format.fractionBits));
  const isTf32 = format.width === 32 && format.fractionBits === 10;
  const rounding = isTf32 ? RZ : RNE;
  let i = 0;
  do {
    const at = fractions + 4 * (i >> 1) + 4 * laneStep * (i & 1);
    let four = v128.load32_zero(at);
    four = v128.load32_lane(at + laneStep, four, 1);
    four = v128.load32_lane(at + 2 * laneStep, four, 2);
    four = v128.load32_lane(at + 3 * laneStep, four, 3);
    const floats = stretch(four, bounds);
    const to = slots + (i >> 1) * SLOT_BYTES + 32 * (i & 1);
    v128.store(to, roundUnbounded(f64x2.promote_low_f32x4(floats), minNormal, spacing, rounding));
    v128.store(
      to,
      roundUnbounded(f64x2.promote_low_f32x4(upperHalf(floats)), minNormal, spacing, rounding),
      16,
    );
    i++;
  } while (i < 2 * count);
}

/** From the fractions of 8 samples to k slots of products, and a strip of sums for c. */
export function drawTwisterStrip(k: i32, fractions: usize, model: Model, terms: usize, c: usize): void {
  const laneStep = sampleBytes(k);
  for (let first = 0; first < k; first += PIECE_LENGTH) {
    const count = min(k - first, PIECE_LENGTH);
    const slots = terms + first * SLOT_BYTES;
    drawValues(formatA, boundA, fractions + 4 * first, laneStep, count, slots);
    drawValues(formatB, boundB, fractions + 4 * (k + first), laneStep, count, OPERANDS_B);
    finishOperands(model, formatA, slots, count);
    finishOperands(model, formatB, OPERANDS_B, count);
    multiply(slots, OPERANDS_B, count);
  }
  drawValues(formatOut, boundC, fractions + 8 * k, laneStep, 1, c);
}
