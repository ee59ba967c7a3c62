// The entries for fp64 inputs. Their products do not fit a float, so there are no strips here. Two inner products at a
// time try fp64-quick.ts, and what that leaves goes through the accumulator of long-sum.ts.
import { canSplit, productError, quickFma, roundSum, sumError } from './fp64-quick';
import { powerOfTwo } from './lanes';
import { FMA, Model, RD } from './layout';
import { addProduct, addValue, takeRounded } from './long-sum';

function isNegative(value: f64): bool {
  return reinterpret<i64>(value) < 0;
}

/** a·b + c over k products, rounded once. b's values are `bStep` bytes apart. */
function roundedSum(rounding: i32, a: usize, b: usize, bStep: usize, k: i32, c: f64, zero: f64): f64 {
  let special: f64 = isFinite(c) ? 0 : c;
  if (isFinite(c)) addValue(c);
  for (let i = 0; i < k; i++) {
    const x = load<f64>(a + 8 * i);
    const y = load<f64>(b + bStep * i);
    if (isFinite(x) && isFinite(y)) addProduct(x, y);
    else special += x * y;
  }
  const rounded = takeRounded(rounding, zero);
  return special === 0 ? rounded : special;
}

function generalFma(rounding: i32, a: usize, b: usize, c: f64): f64 {
  const agree = (isNegative(load<f64>(a)) !== isNegative(load<f64>(b))) === isNegative(c);
  const zero = (agree ? isNegative(c) : rounding === RD) ? -0.0 : 0.0;
  return roundedSum(rounding, a, b, 0, 1, c, zero);
}

// In what follows, the second lane's values lie `aNext` and `bNext` bytes after the first's.

// @inline
function loadPair(at: usize, next: usize): v128 {
  return v128.load64_lane(at + next, v128.load64_zero(at), 1);
}

function fmaChains(
  rounding: i32,
  a: usize,
  aNext: usize,
  b: usize,
  bNext: usize,
  bStep: usize,
  k: i32,
  c: v128,
): v128 {
  let d = c;
  for (let i = 0; i < k; i++) {
    const atA = a + 8 * i;
    const atB = b + bStep * i;
    const x = loadPair(atA, aNext);
    const y = loadPair(atB, bNext);
    const splits = canSplit(x, y);
    let next = v128.not(splits);
    // All ones are a NaN too.
    if (v128.any_true(splits)) next = v128.or(next, quickFma(x, y, d, rounding));
    const unanswered = i64x2.bitmask(f64x2.ne(next, next));
    if (unanswered & 1)
      next = f64x2.replace_lane(next, 0, generalFma(rounding, atA, atB, f64x2.extract_lane(d, 0)));
    if (unanswered & 2)
      next = f64x2.replace_lane(
        next,
        1,
        generalFma(rounding, atA + aNext, atB + bNext, f64x2.extract_lane(d, 1)),
      );
    d = next;
  }
  return d;
}

/** The sum is `high` and all that was lost, which is `low` to within a bound. Mostly both ends of that round alike. */
function exactSums(
  rounding: i32,
  a: usize,
  aNext: usize,
  b: usize,
  bNext: usize,
  bStep: usize,
  k: i32,
  c: v128,
): v128 {
  let high = c;
  let low = f64x2.splat(0);
  let magnitudes = low;
  let i = 0;
  for (; i < k; i++) {
    const x = loadPair(a + 8 * i, aNext);
    const y = loadPair(b + bStep * i, bNext);
    if (!i64x2.all_true(canSplit(x, y))) break;
    const product = f64x2.mul(x, y);
    const sum = f64x2.add(high, product);
    const lost = f64x2.add(sumError(high, product, sum), productError(x, y, product));
    high = sum;
    low = f64x2.add(low, lost);
    magnitudes = f64x2.add(magnitudes, f64x2.abs(lost));
  }
  const bound = f64x2.mul(magnitudes, f64x2.splat(f64(k + 2) * powerOfTwo(-52)));
  const least = roundSum(high, f64x2.sub(low, bound), rounding);
  const most = roundSum(high, f64x2.add(low, bound), rounding);
  if (i === k && i64x2.all_true(f64x2.eq(least, most))) return least;
  const first = roundedSum(rounding, a, b, bStep, k, f64x2.extract_lane(c, 0), 0);
  return f64x2(first, roundedSum(rounding, a + aNext, b + bNext, bStep, k, f64x2.extract_lane(c, 1), 0));
}

/** Takes `count` consecutive values from c to d. Each inner product's operands lie `aNext` and `bNext` after the last's. */
function innerProducts(
  model: Model,
  count: i32,
  a: usize,
  aNext: usize,
  b: usize,
  bNext: usize,
  bStep: usize,
  k: i32,
  c: usize,
): void {
  for (let i = 0; i < count; i += 2) {
    // The last of an odd count fills both lanes.
    const second = usize(i + 1 < count);
    const at = c + 8 * i;
    const atA = a + aNext * i;
    const atB = b + bNext * i;
    const sums = loadPair(at, 8 * second);
    const d =
      model.kind === FMA
        ? fmaChains(model.rounding, atA, aNext * second, atB, bNext * second, bStep, k, sums)
        : exactSums(model.rounding, atA, aNext * second, atB, bNext * second, bStep, k, sums);
    const words = v128.bitselect(d, i64x2.splat(0x7fffffffffffffff), f64x2.eq(d, d));
    v128.store64_lane(at, words, 0);
    v128.store64_lane(at + 8 * second, words, 1);
  }
}

/** `c` holds c, and then d. */
export function evaluate64(model: Model, count: i32, k: i32, a: usize, b: usize, c: usize): void {
  innerProducts(model, count, a, 8 * k, b, 8 * k, 8, k, c);
}

export function multiply64(model: Model, rows: i32, cols: i32, k: i32, a: usize, b: usize, c: usize): void {
  for (let row = 0; row < rows; row++)
    innerProducts(model, cols, a + 8 * row * k, 0, b, 8, 8 * cols, k, c + 8 * row * cols);
}
