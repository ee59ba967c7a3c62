// The entry for the plain binary64 matrix product that errors are measured against. It is no model of a tensor core.
// Each element is summed in rising k.
export const BINARY64_DEPTH = 256;
const STRIP = memory.data(64 * BINARY64_DEPTH, 16);

// @inline
function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** Two rows by eight columns, held in registers. */
function multiplyPatch(upperRow: usize, lowerRow: usize, depth: i32, upper: usize, lower: usize): void {
  let u0 = v128.load(upper);
  let u1 = v128.load(upper, 16);
  let u2 = v128.load(upper, 32);
  let u3 = v128.load(upper, 48);
  let l0 = v128.load(lower);
  let l1 = v128.load(lower, 16);
  let l2 = v128.load(lower, 32);
  let l3 = v128.load(lower, 48);
  for (let i = 0; i < depth; i++) {
    const x = v128.load64_splat(upperRow + 8 * i);
    const y = v128.load64_splat(lowerRow + 8 * i);
    const b0 = v128.load(64 * i, STRIP);
    const b1 = v128.load(64 * i, STRIP + 16);
    const b2 = v128.load(64 * i, STRIP + 32);
    const b3 = v128.load(64 * i, STRIP + 48);
    u0 = multiplyAdd(u0, x, b0);
    l0 = multiplyAdd(l0, y, b0);
    u1 = multiplyAdd(u1, x, b1);
    l1 = multiplyAdd(l1, y, b1);
    u2 = multiplyAdd(u2, x, b2);
    l2 = multiplyAdd(l2, y, b2);
    u3 = multiplyAdd(u3, x, b3);
    l3 = multiplyAdd(l3, y, b3);
  }
  v128.store(upper, u0);
  v128.store(upper, u1, 16);
  v128.store(upper, u2, 32);
  v128.store(upper, u3, 48);
  v128.store(lower, l0);
  v128.store(lower, l1, 16);
  v128.store(lower, l2, 32);
  v128.store(lower, l3, 48);
}

/** Adds up to BINARY64_DEPTH products from `first` to d, whose rows are padded to a multiple of 8 columns. */
export function binary64Slab(rows: i32, cols: i32, k: i32, first: i32, a: usize, b: usize, d: usize): void {
  const depth = min(k - first, BINARY64_DEPTH);
  const padded = (cols + 7) & ~7;
  for (let col = 0; col < cols; col += 8) {
    for (let i = 0; i < 8 * depth; i++) {
      store<f64>(
        STRIP + 8 * i,
        load<f64>(b + 8 * ((first + (i >> 3)) * cols + min(col + (i & 7), cols - 1))),
      );
    }
    for (let row = 0; row < rows; row += 2) {
      // An odd last row is its own partner.
      const next = min(row + 1, rows - 1);
      multiplyPatch(
        a + 8 * (row * k + first),
        a + 8 * (next * k + first),
        depth,
        d + 8 * (row * padded + col),
        d + 8 * (next * padded + col),
      );
    }
  }
}
