import { unitOf } from '../../../host/options/units.js';
import { defaultRounding, roundTo } from '../../../src/arithmetic/formats/round.js';
import { innerProduct } from '../../../src/arithmetic/reference/inner-product.js';
import { Mt19937 } from '../../../src/data/sampling/mt19937.js';

/** Rows of values of both signs, over a few binades. */
export function randomRows(rows, cols, seed) {
  const random = new Mt19937(seed);
  const draw = () => (random.nextDouble() - 0.5) * 2 ** (random.next() % 4);
  return Array.from({ length: rows }, () => Array.from({ length: cols }, draw));
}

export const flip = (rows) => rows[0].map((_, col) => rows.map((row) => row[col]));

/** D in row order, each element made by `element(dot, a, b, c)` from a rounded row, column and c. */
export function byElement(a, b, options, element = (dot, row, column, c) => dot(row, column, c)) {
  const unit = unitOf(options);
  const { formats } = unit;
  const [alpha, beta] = options.epilogue ? [1, 1] : [options.alpha ?? 1, options.beta ?? 1];
  const round = (format, value) => roundTo(format, value, options.inputRounding ?? defaultRounding(format));
  const columns = flip(b).map((column) => column.map((value) => round(formats.b, value)));
  const dot = (row, column, c) => innerProduct(unit, row, column, c);
  return a.flatMap((given, i) => {
    const row = given.map((value) => round(formats.a, alpha * value));
    const cAt = (j) => (options.c ? roundTo(formats.out, beta * options.c[i][j], 'rne') : 0);
    return columns.map((column, j) => element(dot, row, column, cAt(j)));
  });
}
