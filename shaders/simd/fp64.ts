// The entries for fp64 inputs. Their products do not fit a float, so there are no strips here: one inner product at a
// time goes through the accumulator of long-sum.ts.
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

function innerProduct(model: Model, a: usize, b: usize, bStep: usize, k: i32, c: f64): u64 {
  let d = c;
  if (model.kind !== FMA) d = roundedSum(model.rounding, a, b, bStep, k, c, 0);
  for (let i = 0; i < k && model.kind === FMA; i++) {
    const agree = isNegative(load<f64>(a + 8 * i) * load<f64>(b + bStep * i)) === isNegative(d);
    const zero = (agree ? isNegative(d) : model.rounding === RD) ? -0.0 : 0.0;
    d = roundedSum(model.rounding, a + 8 * i, b + bStep * i, 0, 1, d, zero);
  }
  return isNaN(d) ? 0x7fffffffffffffff : reinterpret<u64>(d);
}

/** `c` holds c, and then d. */
export function evaluate64(model: Model, count: i32, k: i32, a: usize, b: usize, c: usize): void {
  for (let row = 0; row < count; row++) {
    store<u64>(
      c + 8 * row,
      innerProduct(model, a + 8 * row * k, b + 8 * row * k, 8, k, load<f64>(c + 8 * row)),
    );
  }
}

export function multiply64(model: Model, rows: i32, cols: i32, k: i32, a: usize, b: usize, c: usize): void {
  for (let row = 0; row < rows; row++) {
    for (let col = 0; col < cols; col++) {
      const at = c + 8 * (row * cols + col);
      store<u64>(at, innerProduct(model, a + 8 * row * k, b + 8 * col, 8 * cols, k, load<f64>(at)));
    }
  }
}
