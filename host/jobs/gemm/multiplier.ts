// A whole product as calls of an engine.

import { allocateWords, copyWords } from '../../../src/arithmetic/formats/words.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import type { Pausing } from '../../../src/base/pausing.js';
import { putRegion } from '../../../src/data/matrix/matrix.js';
import type { WordMatrix } from '../../../src/data/matrix/pack.js';
import { regionsOf } from '../../../src/data/matrix/regions.js';
import { checkSparse, closeRow, storedLength, storedOrder } from '../../../src/jobs/gemm/closed-rows.js';
import type { Operands } from '../../../src/jobs/gemm/operands.js';
import { shapeOf } from '../../../src/jobs/gemm/problem.js';
import type { CheckedSchedule } from '../../../src/jobs/gemm/schedule.js';
import type { Engine, Product } from '../../engines/engine.js';
import type { EngineOptions, ProgressOptions } from '../../options/running.js';
import { inOrder, tasksFor } from '../../pacing/in-order.js';
import { Pacer } from '../../pacing/pacer.js';
import { isWorthGpu } from './gpu-worth.js';
import { spotCheck } from './spot-check.js';
import { multiplyByTiles } from './tiles.js';

type MultiplierOptions = EngineOptions & ProgressOptions & { spotChecks?: boolean };

/** Words of B that are closed up at a time for a row of a sparse A, and the rows in flight. */
const MOST_CLOSED = 2 ** 22;
const MOST_CLOSED_TOGETHER = 8;

function shareSlots(engine: Engine, products: number): { together: number; slots: number } {
  const together = Math.min(products, engine.slots);
  return { together, slots: Math.ceil(engine.slots / together) };
}

export async function finishAtPace<Result>(pacer: Pacer, work: Pausing<Result>): Promise<Result> {
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    await pacer.breathe();
  }
}

/** Products on one engine that share a count of progress. */
export class Multiplier {
  readonly pacer: Pacer;
  readonly engine: Engine;
  readonly options: MultiplierOptions;
  private readonly total: number;
  private done = 0;

  /** `total` is the number of scalar products in all that will be asked for. */
  constructor(engine: Engine, options: MultiplierOptions, total: number) {
    this.pacer = new Pacer(options);
    this.engine = engine;
    this.options = options;
    this.total = total;
  }

  finish<Result>(work: Pausing<Result>): Promise<Result> {
    return finishAtPace(this.pacer, work);
  }

  /** Counts scalar products as done. */
  advance(products: number): Promise<void> {
    this.done += products;
    return this.pacer.report(this.done, this.total);
  }

  /**
   * Several products side by side, without their last store. Thin ones then need fewer cuts to fill the engine, and
   * each cut decodes B again.
   */
  async multiplyEach(
    jobs: readonly { unit: Unit; operands: Operands; schedule: CheckedSchedule }[],
  ): Promise<WordMatrix[]> {
    if (jobs.length === 0) return [];
    const { together, slots } = shareSlots(await this.engineFor(jobs[0]), jobs.length);
    const tasks = tasksFor(jobs, ({ unit, operands, schedule }) =>
      this.multiply(unit, operands, schedule, slots, unit.formats.out),
    );
    const results: WordMatrix[] = [];
    for await (const d of inOrder(tasks, together)) results.push(d);
    return results;
  }

  /** The products of a stack, one below another. */
  async multiplyStack(
    unit: Unit,
    items: readonly Operands[],
    schedule: CheckedSchedule,
  ): Promise<WordMatrix> {
    if (items.length === 1) return this.multiply(unit, items[0], schedule);
    const { rows, cols } = shapeOf(items[0]);
    const data = allocateWords(schedule.store, items.length * rows * cols);
    const { together, slots } = shareSlots(
      await this.engineFor({ unit, operands: items[0], schedule }),
      items.length,
    );
    const tasks = tasksFor(items.entries(), async ([item, operands]) =>
      copyWords(data, (await this.multiply(unit, operands, schedule, slots)).data, item * rows * cols),
    );
    for await (const _ of inOrder(tasks, together));
    return { rows: items.length * rows, cols, format: schedule.store, data };
  }

  async multiply(
    unit: Unit,
    operands: Operands,
    schedule: CheckedSchedule,
    slots?: number,
    format = schedule.store,
  ): Promise<WordMatrix> {
    const product = { unit, operands, schedule, format };
    return unit.formats.sparse ? this.multiplySparse(product) : this.multiplyDense(product, slots);
  }

  private async multiplyDense(product: Product, slots?: number, perProduct = 1): Promise<WordMatrix> {
    const engine = await this.engineFor(product);
    const began = performance.now();
    const d = await this.multiplyOn(engine, product, slots ?? engine.slots, perProduct);
    if (this.options.spotChecks !== false)
      await this.finish(spotCheck(engine, product, d, performance.now() - began));
    return d;
  }

  private async multiplySparse({ unit, operands, schedule, format }: Product): Promise<WordMatrix> {
    const { formats } = unit;
    checkSparse(formats, operands);
    const { rows, cols } = shapeOf(operands);
    const d = { rows, cols, format, data: allocateWords(format, rows * cols) };
    const stored = storedOrder(formats, schedule);
    const perProduct = operands.a.cols / storedLength(formats, operands.a.cols);
    const width = Math.min(cols, Math.ceil(MOST_CLOSED / operands.a.cols));
    const tasks = tasksFor(regionsOf(d, { rows: 1, cols: width }), async (region) => {
      const closed = { unit, operands: closeRow(formats, operands, region), schedule: stored, format };
      putRegion(d, region, (await this.multiplyDense(closed, 1, perProduct)).data);
    });
    for await (const _ of inOrder(tasks, Math.min(this.engine.slots, MOST_CLOSED_TOGETHER)));
    return d;
  }

  /** `perProduct` is the positions that each of its products counts as. */
  private async multiplyOn(
    engine: Engine,
    product: Product,
    slots: number,
    perProduct: number,
  ): Promise<WordMatrix> {
    let counted = 0;
    const advance = (products: number): Promise<void> => {
      counted += Math.floor(products * perProduct);
      return this.advance(Math.floor(products * perProduct));
    };
    const data = await engine.multiplyWhole?.(product, advance);
    if (data) return { ...shapeOf(product.operands), format: product.format, data };
    // If a GPU gave up midway, its part is done again.
    this.done -= counted;
    return multiplyByTiles(engine, product, slots, advance);
  }

  private async engineFor(product: Omit<Product, 'format'>): Promise<Engine> {
    const { engine } = this;
    return engine.forSmallWork && !isWorthGpu(product) ? engine.forSmallWork() : engine;
  }
}
