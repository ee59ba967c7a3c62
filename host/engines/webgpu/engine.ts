import { resolveFormats } from '../../../src/arithmetic/formats/formats.js';
import { resolveUnit } from '../../../src/arithmetic/models/resolve.js';
import { evaluateBatch } from '../../../src/arithmetic/reference/bulk.js';
import { EngineError, messageOf } from '../../../src/base/errors.js';
import { createSampler } from '../../../src/data/sampling/draw.js';
import { resolveSampling } from '../../../src/data/sampling/ensembles.js';
import { nameOf } from '../../platform/adapters.js';
import { type AdapterHandle, isSoftware } from '../../platform/platform.js';
import { CompileError, type Engine, WrongBitsError } from '../engine.js';
import { Device } from './device.js';
import { evaluate } from './evaluate.js';
import { Interruption, multiply, multiplyWhole } from './products.js';
import { tally } from './sweeps.js';

const MAX_ATTEMPTS = 4;
/** How long a failed call waits to hear that its device was lost. */
const LOSS_GRACE_MS = 50;

/** Between them these use 32-bit and 64-bit sums, long shifts, and both kinds of rounding. */
const CHECKED_MODELS = [
  ['h100', 'bf16', 'fp32'],
  ['b200/mma.sync,alignRounding=sticky', 'e5m2', 'fp16'],
];

function describeAdapter({ adapter }: AdapterHandle): string {
  const name = nameOf(adapter);
  return isSoftware(adapter) ? `${name}, a software adapter` : name;
}

/** Drivers have bugs, so a new device must first match the reference on hard inputs. */
async function checkDevice(device: Device): Promise<void> {
  const check = async ([model, input, output]: string[]): Promise<void> => {
    const unit = resolveUnit(model, resolveFormats(input, output));
    const batch = createSampler(resolveSampling(unit.formats, { ensemble: 'edges' }))({
      start: 0,
      count: 192,
    });
    const [actual, expected] = [await evaluate(device, unit, batch), evaluateBatch(unit, batch)];
    if (expected.some((word, row) => word !== actual[row])) {
      throw new WrongBitsError(
        `The WebGPU device (${describeAdapter(device.handle)}) gave wrong bits in its first check. Use --engine wasm, or update the driver.`,
      );
    }
  };
  const outcomes = await Promise.allSettled(CHECKED_MODELS.map(check));
  const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : []));
  // A kernel that does not compile must not hide the wrong bits of another.
  if (errors.length > 0) throw errors.find((error) => error instanceof WrongBitsError) ?? errors[0];
}

export async function openWebgpu(
  first: AdapterHandle,
  nextAdapter: () => Promise<AdapterHandle>,
): Promise<Engine> {
  const connect = async (adapter: AdapterHandle): Promise<{ device: Device; checked: Promise<void> }> => {
    const device = await Device.open(adapter);
    return { device, checked: checkDevice(device) };
  };
  let connection: ReturnType<typeof connect> | undefined = connect(first);
  const close = (): void => {
    connection?.then(({ device }) => device.close()).catch(() => undefined);
    connection = undefined;
  };

  /** Redoes `work` on a new device if this one is lost. */
  async function onDevice<T>(work: (device: Device) => Promise<T>): Promise<T> {
    for (let attempts = 1; ; attempts++) {
      connection ??= nextAdapter().then(connect);
      const used = connection;
      const { device, checked } = await used;
      try {
        await checked;
        return await work(device);
      } catch (error) {
        if (error instanceof WrongBitsError) throw error;
        if (error instanceof Interruption) throw error.cause;
        await new Promise((resolve) => setTimeout(resolve, LOSS_GRACE_MS));
        if (device.lostBecause === undefined)
          throw error instanceof CompileError
            ? error
            : new EngineError(`WebGPU failed: ${messageOf(error).split('\n')[0]}`);
        if (connection === used) connection = undefined;
        if (attempts === MAX_ATTEMPTS) {
          throw new EngineError(
            `The WebGPU device was lost ${attempts} times in a row (${device.lostBecause}). Use --engine wasm.`,
          );
        }
      }
    }
  }

  await onDevice(async () => undefined).catch((error) => {
    close();
    throw error;
  });
  return {
    name: 'webgpu',
    description: describeAdapter(first),
    slots: 2,
    evaluate: (unit, batch) => onDevice((device) => evaluate(device, unit, batch)),
    multiply: (unit, tile) => onDevice((device) => multiply(device, unit, tile)),
    multiplyWhole: (product, advance) => multiplyWhole(onDevice, product, advance),
    tally: (job, range) => onDevice((device) => tally(device, job, range)),
    close,
  };
}
