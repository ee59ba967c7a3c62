// Which products `auto` gives to a GPU. The bounds are reasoned from counts; no GPU has been timed.
import { longestRun } from '../../../src/jobs/gemm/order.js';
import { shapeOf } from '../../../src/jobs/gemm/problem.js';
import { costOfProduct, type Product } from '../../engines/engine.js';

const LEAST = {
  /** Some 50 ms on wasm: less does not repay compiling kernels and waiting for a result. */
  products: 2 ** 28,
  /** Uses of each operand word: fewer do not repay its upload. */
  side: 16,
  /** Inner products that can run side by side: each is far slower on a GPU's thread than on a core. */
  threads: 2 ** 12,
};

export function isWorthGpu({ unit, operands, schedule }: Omit<Product, 'format'>): boolean {
  const { rows, cols } = shapeOf(operands);
  const [k, cost] = [operands.a.cols, costOfProduct(unit)];
  const runs = unit.model.kind === 'exact' ? k : k / longestRun(schedule, k);
  return (
    rows * cols * k * cost >= LEAST.products &&
    Math.min(rows, cols) * cost >= LEAST.side &&
    rows * cols * runs >= LEAST.threads
  );
}
