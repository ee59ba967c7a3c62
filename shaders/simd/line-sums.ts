// Sums down the columns of a dense matrix of f32 or f64, in binary64 and in rising row: thin products, and norms.
// Sums are padded to a multiple of 8 columns. The padding gets whatever follows a row.

/** Columns 2·pair and the next. */
// @inline
function term(bytes: i32, isProduct: bool, row: usize, pair: i32, factor: v128): v128 {
  const at = row + 2 * bytes * pair;
  const value = bytes === 8 ? v128.load(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
  if (isProduct) return f64x2.mul(factor, value);
  const magnitude = f64x2.abs(value);
  return v128.and(magnitude, f64x2.lt(magnitude, factor));
}

// @inline
function addDown(
  bytes: i32,
  isProduct: bool,
  values: usize,
  rows: i32,
  cols: i32,
  factors: usize,
  sums: usize,
): void {
  const infinity = f64x2.splat(Infinity);
  for (let col = 0; col < cols; col += 8) {
    const at = sums + 8 * col;
    let s0 = v128.load(at);
    let s1 = v128.load(at, 16);
    let s2 = v128.load(at, 32);
    let s3 = v128.load(at, 48);
    let i = 0;
    do {
      const row = values + bytes * (i * cols + col);
      const factor = isProduct ? v128.load64_splat(factors + 8 * i) : infinity;
      s0 = f64x2.add(s0, term(bytes, isProduct, row, 0, factor));
      s1 = f64x2.add(s1, term(bytes, isProduct, row, 1, factor));
      s2 = f64x2.add(s2, term(bytes, isProduct, row, 2, factor));
      s3 = f64x2.add(s3, term(bytes, isProduct, row, 3, factor));
      i++;
    } while (i < rows);
    v128.store(at, s0);
    v128.store(at, s1, 16);
    v128.store(at, s2, 32);
    v128.store(at, s3, 48);
  }
}

/** Adds each row, times its factor. */
export function addLines(bytes: i32, values: usize, rows: i32, cols: i32, factors: usize, sums: usize): void {
  if (bytes === 8) addDown(8, true, values, rows, cols, factors, sums);
  else addDown(4, true, values, rows, cols, factors, sums);
}

/** Adds the finite magnitudes of each row. */
export function addMagnitudes(bytes: i32, values: usize, rows: i32, cols: i32, sums: usize): void {
  if (bytes === 8) addDown(8, false, values, rows, cols, 0, sums);
  else addDown(4, false, values, rows, cols, 0, sums);
}
