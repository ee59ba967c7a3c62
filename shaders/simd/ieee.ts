// The reference models, `fma` and `exact`, for one strip. src/arithmetic/reference/ieee.ts is the definition.
import { sumError } from './fp64-quick';
import { powerOfTwo } from './lanes';
import { formatA, RD, RNE, SLOT_BYTES, SUMS_BYTES } from './layout';
import { addValue, takeRounded } from './long-sum';
import { roundIeee } from './round';
import { factorAt, products } from './terms';

/** x + y rounded to odd, so that a second rounding to fewer bits is right in every mode. */
// @inline
function addToOdd(x: v128, y: v128): v128 {
  const sum = f64x2.add(x, y);
  const error = sumError(x, y, sum);
  const inexact = v128.and(f64x2.gt(f64x2.abs(error), f64x2.splat(0)), i64x2.splat(1));
  const roundedOutward = v128.and(i64x2.shr_u(v128.xor(error, sum), 63), inexact);
  return v128.or(i64x2.sub(sum, roundedOutward), inexact);
}

export function runFma(rounding: i32, slots: usize, k: i32, factors: usize, sums: usize): void {
  const outer = factors !== 0;
  // Products of 24 bits or fewer can be rounded to nearest twice without harm.
  const canRoundTwice = rounding === RNE && formatA.fractionBits <= 10;
  // Rounding down, an exact zero from opposite signs is -0: negating twice gives that.
  const flip = f64x2.splat(rounding === RD ? -0.0 : 0.0);
  for (let offset: usize = 0; offset < usize(k * SLOT_BYTES); offset += SLOT_BYTES) {
    const factor = factorAt(outer, factors + offset);
    for (let twoLanes: usize = 0; twoLanes < usize(SUMS_BYTES); twoLanes += 16) {
      const product = products(outer, v128.load(slots + offset + twoLanes), factor);
      const c = v128.load(sums + twoLanes);
      if (canRoundTwice) {
        v128.store(sums + twoLanes, roundIeee(f64x2.add(product, c), RNE));
      } else {
        const sum = v128.xor(addToOdd(v128.xor(product, flip), v128.xor(c, flip)), flip);
        v128.store(sums + twoLanes, roundIeee(sum, rounding));
      }
    }
  }
}

function exactLane(rounding: i32, values: usize, k: i32, factors: usize, c: f64): f64 {
  addValue(c);
  for (let offset: usize = 0; offset < usize(k * SLOT_BYTES); offset += SLOT_BYTES) {
    addValue(load<f64>(values + offset) * (factors === 0 ? 1 : load<f64>(factors + offset)));
  }
  return takeRounded(rounding, 0);
}

/** The lanes, of two, in which some addition of the plain sum lost bits. */
// @inline
function inexactLanes(values: usize, k: i32, factors: usize, c: v128): i32 {
  let sum = c;
  let lost = f64x2.splat(0);
  for (let offset: usize = 0; offset < usize(k * SLOT_BYTES); offset += SLOT_BYTES) {
    const product = products(
      factors !== 0,
      v128.load(values + offset),
      factorAt(factors !== 0, factors + offset),
    );
    const next = f64x2.add(sum, product);
    lost = v128.or(lost, f64x2.ne(sumError(sum, product, next), f64x2.splat(0)));
    sum = next;
  }
  return i64x2.bitmask(lost);
}

/**
 * A plain sum and its error bound settle most lanes. Short products often sum to a tie, which no bound settles, but
 * then the plain sum is mostly exact. The long accumulator takes the rest.
 */
export function runExact(rounding: i32, slots: usize, k: i32, factors: usize, sums: usize): void {
  const outer = factors !== 0;
  const relativeError = f64x2.splat(f64(k + 2) * powerOfTwo(-52));
  for (let twoLanes: usize = 0; twoLanes < usize(SUMS_BYTES); twoLanes += 16) {
    const c = v128.load(sums + twoLanes);
    let sum = f64x2.add(c, f64x2.splat(0));
    let magnitudes = f64x2.abs(c);
    for (let offset: usize = 0; offset < usize(k * SLOT_BYTES); offset += SLOT_BYTES) {
      const product = products(
        outer,
        v128.load(slots + offset + twoLanes),
        factorAt(outer, factors + offset),
      );
      sum = f64x2.add(sum, product);
      magnitudes = f64x2.add(magnitudes, f64x2.abs(product));
    }
    const isNumber = f64x2.lt(magnitudes, f64x2.splat(Infinity));
    const bound = v128.and(f64x2.mul(magnitudes, relativeError), isNumber);
    const low = roundIeee(f64x2.sub(sum, bound), rounding);
    const high = roundIeee(f64x2.add(sum, bound), rounding);
    v128.store(sums + twoLanes, low);
    let unsettled = i64x2.bitmask(v128.and(i64x2.ne(low, high), isNumber));
    if (unsettled === 0) continue;
    v128.store(sums + twoLanes, roundIeee(sum, rounding));
    unsettled &= inexactLanes(slots + twoLanes, k, factors, c);
    if (unsettled & 1)
      store<f64>(
        sums + twoLanes,
        exactLane(rounding, slots + twoLanes, k, factors, f64x2.extract_lane(c, 0)),
      );
    if (unsettled & 2) {
      store<f64>(
        sums + twoLanes + 8,
        exactLane(rounding, slots + twoLanes + 8, k, factors, f64x2.extract_lane(c, 1)),
      );
    }
  }
}
