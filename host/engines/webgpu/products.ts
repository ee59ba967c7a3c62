// Matrix products, in regions within the device's limits.
import type { Tile } from '../../../src/arithmetic/formats/batch.js';
import { allocateWords, type Words } from '../../../src/arithmetic/formats/words.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import { putRegion } from '../../../src/data/matrix/matrix.js';
import { regionsOf } from '../../../src/data/matrix/regions.js';
import { ONE_RUN } from '../../../src/jobs/gemm/order.js';
import { shapeOf } from '../../../src/jobs/gemm/problem.js';
import type { Advance, Product } from '../engine.js';
import type { Device } from './device.js';
import { largestRegion, multiplyRegion } from './gemm/region.js';

/** Runs `work`, and again on a new device if this one is lost. */
export type OnDevice = <T>(work: (device: Device) => Promise<T>) => Promise<T>;

/** Carries what the caller's `advance` threw, such as the reason of an abort, which is no fault of the device. */
export class Interruption extends Error {}

export async function multiplyWhole(onDevice: OnDevice, product: Product, advance: Advance): Promise<Words> {
  const shape = shapeOf(product.operands);
  const most = largestRegion(await onDevice(async (device) => device.maxWords), product);
  const isOneRegion = most.rows === shape.rows && most.cols === shape.cols;
  let data: Words | undefined;
  for (const region of regionsOf(shape, most)) {
    let counted = 0;
    const words = await onDevice((device) => {
      // What a lost device did is done again, but not counted again.
      let done = 0;
      return multiplyRegion(device, product, region, async (products) => {
        done += products;
        const added = Math.max(done - counted, 0);
        counted += added;
        try {
          await advance(added);
        } catch (cause) {
          throw new Interruption('Interrupted', { cause });
        }
      });
    });
    if (isOneRegion && product.format.width === 32) return words;
    data ??= allocateWords(product.format, shape.rows * shape.cols);
    putRegion<Words>({ ...shape, data }, region, words);
  }
  return data as Words;
}

export function multiply(device: Device, unit: Unit, { rows, cols, k, a, b, c }: Tile): Promise<Words> {
  const { formats } = unit;
  const operands = {
    a: { rows, cols: k, format: formats.a, data: a },
    b: { rows: k, cols, format: formats.b, data: b },
    c: { rows, cols, format: formats.out, data: c },
  };
  const product = { unit, operands, schedule: { ...ONE_RUN, store: formats.out }, format: formats.out };
  return multiplyWhole(
    (work) => work(device),
    product,
    async () => undefined,
  );
}
