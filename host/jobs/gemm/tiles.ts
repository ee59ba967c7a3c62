// A product on an engine that sums tiles. The schedule around the unit is followed here.

import { allocateWords, type Words } from '../../../src/arithmetic/formats/words.js';
import { stepLength } from '../../../src/arithmetic/models/model.js';
import { putRegion, type Region } from '../../../src/data/matrix/matrix.js';
import type { WordMatrix } from '../../../src/data/matrix/pack.js';
import { regionsOf, tileShape } from '../../../src/data/matrix/regions.js';
import { Accumulator, floatsOf, storedWords } from '../../../src/jobs/gemm/accumulator.js';
import { elementsOf, takeAddends, takeFactors } from '../../../src/jobs/gemm/operands.js';
import { longestRun, type Run, runsOf } from '../../../src/jobs/gemm/order.js';
import { shapeOf } from '../../../src/jobs/gemm/problem.js';
import { leavesSumAlone, startsFromC } from '../../../src/jobs/gemm/schedule.js';
import {
  type Advance,
  costOfProduct,
  type Engine,
  MAX_TILE_ELEMENTS,
  type Product,
} from '../../engines/engine.js';
import { inOrder, tasksFor } from '../../pacing/in-order.js';

/** Elements of D in a tile, and the products that a first call is given. */
const SIZES = {
  wasm: { area: 2 ** 16, products: 2 ** 26 },
  scalar: { area: 2 ** 8, products: 2 ** 16 },
};
const MAX_SIDE = 4096;
/** Elements of a or b in all the calls in flight, where k can be cut: memory must not grow with the cores. */
const IN_FLIGHT = 2 ** 23;
/** Products below which a share of the work is not worth a slot of its own. */
const LEAST_SHARE = 2 ** 23;
const CALL_MS = { least: 80, most: 500 };
/** Elements in a call for one row or column. Sending them to a worker would take longer than their products. */
const THIN_CALL = 2 ** 19;

export async function multiplyByTiles(
  engine: Engine,
  product: Product,
  given: number,
  advance: Advance,
): Promise<WordMatrix> {
  const { unit, operands, schedule, format } = product;
  const { model, formats } = unit;
  const { a, b } = operands;
  const d = {
    ...shapeOf(operands),
    format,
    data: allocateWords(format, a.rows * b.cols),
  };
  const sizes = engine.name === 'scalar' ? SIZES.scalar : SIZES.wasm;
  const cost = costOfProduct(unit);
  // Machines and models differ in speed, so calls grow and shrink by their time. The bits do not change.
  let callProducts = sizes.products / cost;
  const longest = longestRun(schedule, a.cols);
  const step = model.kind === 'exact' ? longest : stepLength(model);
  const isThin = engine.name === 'wasm' && cost === 1 && Math.min(d.rows, d.cols) === 1;
  const slots = isThin ? 1 : given;
  // A tile's runs can go side by side, which keeps tiles large enough to be worth a worker.
  const tileSlots = Math.ceil((slots * longest) / a.cols);
  const shape = tileShape(d, {
    area: Math.min(sizes.area, Math.ceil(callProducts / step)),
    side: Math.min(MAX_SIDE, Math.floor(MAX_TILE_ELEMENTS / step)),
    slots: Math.min(tileSlots, Math.ceil((d.data.length * a.cols * cost) / LEAST_SHARE)),
  });
  const tiles = Math.ceil(d.rows / shape.rows) * Math.ceil(d.cols / shape.cols);
  const tilesTogether = Math.min(tiles, tileSlots);

  const maxDepth = isThin
    ? THIN_CALL / (shape.rows * shape.cols)
    : Math.max(IN_FLIGHT / slots / Math.max(shape.rows, shape.cols), LEAST_SHARE / (shape.rows * shape.cols));

  // Memory that has been used costs no page faults.
  const spare: ReturnType<typeof takeFactors>[] = [];
  const sumRun = async (tile: Region, run: Run, start?: Words): Promise<Words> => {
    const { rows, cols } = tile;
    let sum = start ?? allocateWords(formats.out, rows * cols);
    let factors = spare.pop();
    for (let from = run.from; from < run.to; ) {
      const depth = Math.min(callProducts / (rows * cols), maxDepth);
      const k = Math.min(Math.max(Math.floor(depth / step), 1) * step, run.to - from);
      factors = takeFactors(operands, tile, run.strand, from, from + k, factors);
      const began = performance.now();
      sum = await engine.multiply(unit, { rows, cols, ...factors, c: sum });
      const [elapsed, products] = [performance.now() - began, rows * cols * k];
      if (elapsed < CALL_MS.least) callProducts = Math.max(callProducts, 2 * products);
      if (elapsed > CALL_MS.most && 2 * products >= callProducts) callProducts /= 2;
      from += k;
      await advance(products);
    }
    if (factors) spare.push(factors);
    return sum;
  };

  const isUnitAlone = longest === a.cols && leavesSumAlone(schedule, formats);
  const sumTile = async (tile: Region): Promise<void> => {
    const accumulator = isUnitAlone ? undefined : new Accumulator(schedule, elementsOf(operands, tile));
    const tasks = tasksFor(runsOf(schedule, a.cols), async (run) => {
      const start = startsFromC(schedule, run) ? takeAddends(operands, tile) : undefined;
      return { run, sum: await sumRun(tile, run, start) };
    });
    for await (const { run, sum } of inOrder(tasks, Math.ceil(slots / tilesTogether))) {
      if (accumulator) accumulator.add(run, floatsOf(formats.out, sum));
      else putRegion(d, tile, sum);
    }
    if (accumulator) putRegion(d, tile, storedWords(format, accumulator.finish()));
  };

  for await (const _ of inOrder(tasksFor(regionsOf(d, shape), sumTile), tilesTogether));
  return d;
}
