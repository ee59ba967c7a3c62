// A few elements of a long product, done again on the reference. It catches a device or a driver that goes wrong.

import { decode, type Word } from '../../../src/arithmetic/formats/words.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import { evaluateBatch } from '../../../src/arithmetic/reference/bulk.js';
import type { Pausing } from '../../../src/base/pausing.js';
import type { WordMatrix } from '../../../src/data/matrix/pack.js';
import { mix } from '../../../src/data/sampling/generators.js';
import { Accumulator, floatsOf, storedWords } from '../../../src/jobs/gemm/accumulator.js';
import { elementsOf, type Operands, takeRun } from '../../../src/jobs/gemm/operands.js';
import { runsOf } from '../../../src/jobs/gemm/order.js';
import type { CheckedSchedule } from '../../../src/jobs/gemm/schedule.js';
import { type Engine, type Product, WrongBitsError } from '../../engines/engine.js';

/** Products in all below which a product is not checked. */
const LONG = 2 ** 22;
/** As in sweeps, the checks take a fiftieth of the time, but one is always made. */
const SHARE = 1 / 50;

function elementOnReference(
  unit: Unit,
  operands: Operands,
  schedule: CheckedSchedule,
  d: WordMatrix,
  index: number,
): Word {
  const { out } = unit.formats;
  const element = { top: Math.floor(index / d.cols), left: index % d.cols, rows: 1, cols: 1 };
  const accumulator = new Accumulator(schedule, elementsOf(operands, element));
  for (const run of runsOf(schedule, operands.a.cols)) {
    const batch = takeRun(unit.formats, operands, schedule, element, run);
    accumulator.add(run, floatsOf(out, evaluateBatch(unit, batch)));
  }
  return storedWords(d.format, accumulator.finish())[0];
}

/** `milliseconds` is what the product took. It starts with the last element, since edges go wrong first. */
export function* spotCheck(
  engine: Engine,
  { unit, operands, schedule }: Product,
  d: WordMatrix,
  milliseconds: number,
): Pausing<void> {
  const { length } = d.data;
  if (engine.name === 'scalar' || length * operands.a.cols < LONG) return;
  // The reference is hundreds of times slower, so with few elements even one would take longer than the product did.
  if (length < 256 && milliseconds < operands.a.cols / 1000) return;
  const end = performance.now() + SHARE * milliseconds;
  for (let i = 0; i === 0 || (i < length && performance.now() < end); i++) {
    const index = length - 1 - (mix(i) % length);
    const [own, expected] = [d.data[index], elementOnReference(unit, operands, schedule, d, index)];
    if (!Object.is(decode(d.format, own), decode(d.format, expected))) {
      throw new WrongBitsError(
        `The ${engine.name} engine (${engine.description}) gave wrong bits at row ${Math.floor(index / d.cols)}, column ${index % d.cols}. Use another --engine.`,
      );
    }
    yield;
  }
}
