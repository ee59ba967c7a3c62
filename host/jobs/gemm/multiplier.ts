// A whole product as calls of an engine, and its binary64 reference.

import { allocateWords, type Words } from '../../../src/arithmetic/formats/words.js';
import { stepLength, type Unit } from '../../../src/arithmetic/models/model.js';
import type { Pausing } from '../../../src/base/pausing.js';
import { putRegion, type Region, takeRegion, valuesOf } from '../../../src/data/matrix/matrix.js';
import type { WordMatrix } from '../../../src/data/matrix/pack.js';
import { regionShape, regionsOf, tileShape } from '../../../src/data/matrix/regions.js';
import type { Operands } from '../../../src/jobs/gemm/compare.js';
import type { Problem } from '../../../src/jobs/gemm/problem.js';
import { Accumulator, isPlain, type Run, runsOf, type Schedule } from '../../../src/jobs/gemm/schedule.js';
import { multiplyBinary64 } from '../../engines/binary64.js';
import { type Engine, MAX_TILE_ELEMENTS } from '../../engines/engine.js';
import type { EngineOptions, ProgressOptions } from '../../options/running.js';
import { inOrder, tasksFor } from '../../pacing/in-order.js';
import { Pacer } from '../../pacing/pacer.js';

/** Elements of D in a tile, and the products that a first call is given. */
const SIZES = {
  webgpu: { area: 2 ** 18, products: 2 ** 24 },
  wasm: { area: 2 ** 16, products: 2 ** 26 },
  scalar: { area: 2 ** 8, products: 2 ** 16 },
};
/** The reference models cost about this much more for each product. */
const REFERENCE_COST = 32;
const MAX_SIDE = 4096;
/** Elements of a or b in all the calls in flight, where k can be cut: memory must not grow with the cores. */
const IN_FLIGHT = 2 ** 23;
/** Products below which a share of the work is not worth a slot of its own. */
const LEAST_SHARE = 2 ** 23;
const CALL_MS = { least: 80, most: 500 };

/** These fix the order in which the reference and its errors are summed. */
const BINARY64 = { area: 2 ** 16, side: 512, depth: 1024 };
/** Few, since each holds megabytes of copies. */
const BINARY64_SLOTS = { least: 4, most: 16 };

/** Products on one engine that share a count of progress. */
export class Multiplier {
  readonly pacer: Pacer;
  private readonly engine: Engine;
  private readonly options: EngineOptions;
  private readonly total: number;
  private done = 0;

  /** `total` is the number of scalar products in all that will be asked for. */
  constructor(engine: Engine, options: EngineOptions & ProgressOptions, total: number) {
    this.pacer = new Pacer(options);
    this.engine = engine;
    this.options = options;
    this.total = total;
  }

  async finish<Result>(work: Pausing<Result>): Promise<Result> {
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      await this.pacer.breathe();
    }
  }

  private advance(products: number): Promise<void> {
    this.done += products;
    return this.pacer.report(this.done, this.total);
  }

  /** Several products side by side. Thin ones then need fewer cuts to fill the engine, and each cut decodes B again. */
  async multiplyEach(jobs: readonly { unit: Unit; operands: Operands }[]): Promise<WordMatrix[]> {
    const together = Math.min(jobs.length, this.engine.slots);
    const slots = Math.ceil(this.engine.slots / together);
    const tasks = tasksFor(jobs, ({ unit, operands }) => this.multiply(unit, operands, {}, slots));
    const results: WordMatrix[] = [];
    for await (const d of inOrder(tasks, together)) results.push(d);
    return results;
  }

  async multiply(
    unit: Unit,
    { a, b, c }: Operands,
    schedule: Schedule,
    slots = this.engine.slots,
  ): Promise<WordMatrix> {
    const { engine } = this;
    const { model, formats } = unit;
    const d = {
      rows: a.rows,
      cols: b.cols,
      format: formats.out,
      data: allocateWords(formats.out, a.rows * b.cols),
    };
    const sizes = SIZES[engine.name];
    const cost = model.kind === 'block' ? 1 : REFERENCE_COST;
    // Adapters differ in speed a thousandfold, so calls grow and shrink by their time. The bits do not change.
    let callProducts = sizes.products / cost;
    const [{ to: longestRun }] = runsOf(schedule, a.cols);
    const step = model.kind === 'exact' ? longestRun : stepLength(model);
    const shape = tileShape(d, {
      area: Math.min(sizes.area, Math.ceil(callProducts / step)),
      side: Math.min(MAX_SIDE, Math.floor(MAX_TILE_ELEMENTS / step)),
      slots: Math.min(slots, Math.ceil((d.data.length * a.cols * cost) / LEAST_SHARE)),
    });

    const maxDepth = Math.max(
      IN_FLIGHT / slots / Math.max(shape.rows, shape.cols),
      LEAST_SHARE / (shape.rows * shape.cols),
    );

    const sumRun = async ({ top, left, rows, cols }: Region, run: Run, start?: Words): Promise<Words> => {
      let sum = start ?? allocateWords(formats.out, rows * cols);
      for (let from = run.from; from < run.to; ) {
        const depth = Math.min(callProducts / (rows * cols), maxDepth);
        const k = Math.min(Math.max(Math.floor(depth / step), 1) * step, run.to - from);
        const pieceA = takeRegion(a, { top, left: from, rows, cols: k });
        const pieceB = takeRegion(b, { top: from, left, rows: k, cols });
        const began = performance.now();
        sum = await engine.multiply(unit, { rows, cols, k, a: pieceA, b: pieceB, c: sum });
        const [elapsed, products] = [performance.now() - began, rows * cols * k];
        if (elapsed < CALL_MS.least) callProducts = Math.max(callProducts, 2 * products);
        if (elapsed > CALL_MS.most && 2 * products >= callProducts) callProducts /= 2;
        from += k;
        await this.advance(products);
      }
      return sum;
    };

    const sumTile = async (tile: Region): Promise<void> => {
      const tileC = c && takeRegion(c, tile);
      const accumulator = isPlain(schedule) ? undefined : new Accumulator(schedule, formats.out, tileC);
      for (const run of runsOf(schedule, a.cols)) {
        const sum = await sumRun(tile, run, run.takesC && !schedule.epilogue ? tileC : undefined);
        if (accumulator) accumulator.add(run, sum);
        else putRegion(d, tile, sum);
      }
      if (accumulator) putRegion(d, tile, accumulator.finish());
    };

    for await (const _ of inOrder(tasksFor(regionsOf(d, shape), sumTile), slots));
    return d;
  }

  /** αAB + βC in binary64, region by region in an order that is the same on every engine. */
  reference({ a, b, c, alpha, beta }: Problem): AsyncGenerator<[Region, Float64Array]> {
    const d = { rows: a.rows, cols: b.cols };
    const most = regionShape(d, BINARY64.area);
    const shape = { rows: Math.min(most.rows, BINARY64.side), cols: Math.min(most.cols, BINARY64.side) };
    const sumTile = async (tile: Region): Promise<[Region, Float64Array]> => {
      const { top, left, rows, cols } = tile;
      const sums = new Float64Array(rows * cols);
      const [spaceA, spaceB] = [rows, cols].map(
        (side) => new Float64Array(side * Math.min(BINARY64.depth, a.cols)),
      );
      for (let from = 0; from < a.cols; from += BINARY64.depth) {
        const k = Math.min(BINARY64.depth, a.cols - from);
        const pieceA = valuesOf(a, { top, left: from, rows, cols: k }, spaceA);
        const pieceB = valuesOf(b, { top: from, left, rows: k, cols }, spaceB);
        const piece = await multiplyBinary64(this.options, { rows, cols, k, a: pieceA, b: pieceB });
        for (let i = 0; i < sums.length; i++) sums[i] += piece[i];
        await this.advance(rows * cols * k);
      }
      const tileC = c && valuesOf(c, tile);
      for (let i = 0; i < sums.length; i++) sums[i] = alpha * sums[i] + (tileC ? beta * tileC[i] : 0);
      return [tile, sums];
    };
    const slots = Math.min(Math.max(this.engine.slots, BINARY64_SLOTS.least), BINARY64_SLOTS.most);
    return inOrder(tasksFor(regionsOf(d, shape), sumTile), slots);
  }
}
