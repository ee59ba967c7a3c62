// An exact sum, for `exact` and for fp64: a fixed-point accumulator wide enough for any sum of binary64 products. Its
// digits count 32 bits each but are held in 64, so that carries can wait until the sum is taken.
import { powerOfTwo } from './lanes';
import { formatOut, RD, RNE, RU } from './layout';

/** The weight of digit 0 is 2^-POINT. */
const POINT = 2176;
const DIGIT_COUNT = 140;
const DIGITS = memory.data(8 * DIGIT_COUNT, 8);
const DIGIT_MASK: u64 = 0xffffffff;

// Only the digits from `lowest` to `highest` are not zero.
let lowest = DIGIT_COUNT;
let highest = 0;

// @inline
function digit(place: i32): i64 {
  return load<i64>(DIGITS + 8 * place);
}

// @inline
function setDigit(place: i32, value: i64): void {
  store<i64>(DIGITS + 8 * place, value);
}

/** Adds sign · sig · 2^exp, for sig below 2^55. */
// @inline
function addScaled(sign: i64, sig: u64, exp: i32): void {
  if (sig === 0) return;
  const place = (exp + POINT) >> 5;
  const shift = (exp + POINT) & 31;
  const low = (sig & DIGIT_MASK) << shift;
  const high = (sig >> 32) << shift;
  setDigit(place, digit(place) + sign * i64(low & DIGIT_MASK));
  setDigit(place + 1, digit(place + 1) + sign * i64((low >> 32) + (high & DIGIT_MASK)));
  setDigit(place + 2, digit(place + 2) + sign * i64(high >> 32));
  lowest = min(lowest, place);
  highest = max(highest, place + 3);
}

// @inline
function fieldOf(value: f64): i32 {
  return i32(reinterpret<u64>(value) >> 52) & 0x7ff;
}

// @inline
function sigOf(value: f64): u64 {
  return (reinterpret<u64>(value) & 0xfffffffffffff) | (u64(fieldOf(value) !== 0) << 52);
}

// @inline
function expOf(value: f64): i32 {
  return max(fieldOf(value), 1) - 1075;
}

// @inline
function signOf(value: f64): i64 {
  return (reinterpret<i64>(value) >> 63) | 1;
}

export function addValue(value: f64): void {
  addScaled(signOf(value), sigOf(value), expOf(value));
}

export function addProduct(a: f64, b: f64): void {
  const sign = signOf(a) * signOf(b);
  const exp = expOf(a) + expOf(b);
  const aLow = sigOf(a) & 0x7ffffff;
  const bLow = sigOf(b) & 0x7ffffff;
  const aHigh = sigOf(a) >> 27;
  const bHigh = sigOf(b) >> 27;
  addScaled(sign, aLow * bLow, exp);
  addScaled(sign, aLow * bHigh + aHigh * bLow, exp + 27);
  addScaled(sign, aHigh * bHigh, exp + 54);
}

/** Multiplies by `sign` and carries. Only the highest digit can be left negative. */
function carry(sign: i64): void {
  let carried: i64 = 0;
  for (let place = lowest; place <= highest; place++) {
    const total = sign * digit(place) + carried;
    carried = total >> 32;
    setDigit(place, place === highest ? total : total & DIGIT_MASK);
  }
}

/** The 64 bits from the one of weight 2^exp up, with bit 0 also set if any lower one is. */
function bitsFrom(exp: i32): u64 {
  const place = (exp + POINT) >> 5;
  const shift = (exp + POINT) & 31;
  let lost = u64(digit(place)) & ((u64(1) << shift) - 1);
  for (let below = lowest; below < place; below++) lost |= digit(below);
  const upper = u64(digit(place + 1)) | (u64(digit(place + 2)) << 32);
  return (upper << (32 - shift)) | (u64(digit(place)) >> shift) | u64(lost !== 0);
}

/** `steps` of 2^lastExp, the spacing there. fp64 is put together as a word, since no float holds all its spacings. */
// @inline
function fromSteps(steps: u64, lastExp: i32): f64 {
  if (formatOut.width < 64) return f64(i64(steps)) * powerOfTwo(lastExp);
  return lastExp > 971 ? Infinity : reinterpret<f64>((u64(lastExp + 1074) << 52) + steps);
}

function roundMagnitude(leadingExp: i32, rounding: i32, isOutward: bool): f64 {
  const lastExp = max(leadingExp, formatOut.minExp) - formatOut.fractionBits;
  const quarters = bitsFrom(lastExp - 2);
  const increment: u64 = rounding === RNE ? 1 + ((quarters >> 2) & 1) : isOutward ? 3 : 0;
  const rounded = fromSteps((quarters + increment) >> 2, lastExp);
  const largest = (2 - powerOfTwo(-formatOut.fractionBits)) * powerOfTwo(formatOut.maxExp);
  if (rounded <= largest) return rounded;
  return rounding === RNE || isOutward ? Infinity : largest;
}

/** The sum, rounded to the output format as IEEE 754 does, or `zero` if it is exactly zero. Clears it. */
export function takeRounded(rounding: i32, zero: f64): f64 {
  carry(1);
  const negative = digit(highest) < 0;
  if (negative) carry(-1);
  let top = highest;
  while (top >= lowest && digit(top) === 0) top--;
  let result = zero;
  if (top >= lowest) {
    const leadingExp = 32 * top + 63 - i32(clz(digit(top))) - POINT;
    const magnitude = roundMagnitude(leadingExp, rounding, rounding === (negative ? RD : RU));
    result = negative ? -magnitude : magnitude;
  }
  for (let place = lowest; place <= highest; place++) setDigit(place, 0);
  lowest = DIGIT_COUNT;
  highest = 0;
  return result;
}
