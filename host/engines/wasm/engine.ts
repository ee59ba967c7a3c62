import { platform } from '#platform';
import { EngineError, messageOf } from '../../../src/base/errors.js';
import { WASM_RESERVATION } from '../../platform/platform.js';
import type { Binary64Tile, Engine } from '../engine.js';
import { type Build, compiledBuild } from './builds.js';
import type { ArgumentsOf, ResultOf } from './kernels.js';
import { callKernels, type Method } from './kernels.js';
import { KernelMemory } from './memory.js';
import type { Pool } from './pool.js';

export interface WasmEngine extends Engine {
  multiplyBinary64(tile: Binary64Tile): Promise<Float64Array>;
  /** Any call of the kernels. `products` is its cost, by which it goes to a worker or stays on this thread. */
  call<M extends Method>(products: number, method: M, ...args: ArgumentsOf<M>): Promise<ResultOf<M>>;
}

/** Calls of fewer products take a few milliseconds, less than starting a worker, and run on the caller's thread. */
const POOL_THRESHOLD = 2 ** 22;

/** Products that surely give one more worker something to do. */
const WORKER_SHARE = 2 ** 27;

/** Reading c and writing d cost about as much as this many products. */
const PRODUCTS_PER_ELEMENT = 48;

/** The least call there is. It shows whether a worker can get its memory. */
const TRIAL: Binary64Tile = { rows: 1, cols: 1, k: 1, a: new Float64Array(1), b: new Float64Array(1) };

function unavailable(error: unknown): EngineError {
  const { limit } = platform.addressSpace();
  return new EngineError(
    Number.isFinite(limit)
      ? `WebAssembly does not run under ulimit -v ${limit / 1024} (${messageOf(error)}). It needs 2000000 from Node 20.15 on, and 16000000 before.`
      : `WebAssembly SIMD does not run here (${messageOf(error)}).`,
  );
}

export async function openWasm(threads: number): Promise<WasmEngine> {
  // Under `ulimit -v`, threads that do not all fit in this process become processes.
  const instancesThatFit = platform.addressSpace().free / WASM_RESERVATION;
  const startProcess = instancesThatFit < threads + 1 ? platform.startProcess : undefined;
  let build: Build;
  let local: KernelMemory | undefined;
  let pool: Promise<Pool> | undefined;
  const close = (): void => void pool?.then((started) => started.close());
  try {
    build = await compiledBuild();
    if (instancesThatFit >= 1) local = new KernelMemory(await WebAssembly.instantiate(build.module));
    else await call(0, 'multiplyBinary64', TRIAL);
  } catch (error) {
    close();
    throw unavailable(error);
  }

  function openPool(): Promise<Pool> {
    const plan = startProcess
      ? { size: threads, start: startProcess, code: build.bytes }
      : { size: threads, start: platform.startWorker, code: build.module };
    pool ??= import('./pool.js').then(({ Pool }) => new Pool(plan));
    return pool;
  }

  async function call<M extends Method>(
    products: number,
    method: M,
    ...args: ArgumentsOf<M>
  ): Promise<ResultOf<M>> {
    if (local && products < POOL_THRESHOLD) return callKernels(local, method, args);
    return (await openPool()).call(method, args);
  }

  return {
    name: 'wasm',
    description: `WebAssembly ${build.isRelaxed ? 'Relaxed ' : ''}SIMD, ${threads} thread${threads === 1 ? '' : 's'}${startProcess ? ', in processes because of ulimit -v' : ''}`,
    slots: 2 * threads,
    evaluate: (unit, batch) => call(batch.a.length, 'evaluate', unit, batch),
    multiply: (unit, tile) => call(tile.c.length * (tile.k + PRODUCTS_PER_ELEMENT), 'multiply', unit, tile),
    multiplyBinary64: (tile) => call((tile.rows * tile.cols * tile.k) / 4, 'multiplyBinary64', tile),
    tally: (job, range) => call(range.count * job.sampling.k * job.units.length, 'tally', job, range),
    async warmUp(products) {
      if (products >= WORKER_SHARE) (await openPool()).grow(Math.floor(products / WORKER_SHARE));
    },
    call,
    close,
  };
}
