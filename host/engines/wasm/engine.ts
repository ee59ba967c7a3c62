import { EngineError, messageOf } from '../../../src/base/errors.js';
import { KERNELS_BASE64 } from '../../generated/simd.js';
import type { Binary64Tile, Engine } from '../engine.js';
import { callKernels, Kernels, type Method } from './kernels.js';
import type { Pool } from './pool.js';

export interface WasmEngine extends Engine {
  multiplyBinary64(tile: Binary64Tile): Promise<Float64Array>;
}

/** Calls of fewer products take a few milliseconds, less than starting a worker, and run on the caller's thread. */
const POOL_THRESHOLD = 2 ** 22;

/** Reading c and writing d cost about as much as this many products. */
const PRODUCTS_PER_ELEMENT = 48;

let compiled: Promise<WebAssembly.Module> | undefined;

function compile(): Promise<WebAssembly.Module> {
  const text = atob(KERNELS_BASE64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return WebAssembly.compile(bytes);
}

export async function openWasm(threads: number): Promise<WasmEngine> {
  let module: WebAssembly.Module;
  let local: Kernels;
  try {
    compiled ??= compile();
    module = await compiled;
    local = new Kernels(await WebAssembly.instantiate(module));
  } catch (error) {
    throw new EngineError(`WebAssembly SIMD does not run here (${messageOf(error)}). Use --engine scalar.`);
  }
  let pool: Promise<Pool> | undefined;

  async function call<M extends Method>(
    products: number,
    method: M,
    ...args: Parameters<Kernels[M]>
  ): Promise<ReturnType<Kernels[M]>> {
    if (products < POOL_THRESHOLD) return callKernels(local, method, args);
    pool ??= import('./pool.js').then(({ Pool }) => new Pool(module, threads));
    return (await pool).call(method, args);
  }

  return {
    name: 'wasm',
    description: `WebAssembly SIMD, ${threads} thread${threads === 1 ? '' : 's'}`,
    slots: 2 * threads,
    evaluate: (unit, batch) => call(batch.a.length, 'evaluate', unit, batch),
    multiply: (unit, tile) => call(tile.c.length * (tile.k + PRODUCTS_PER_ELEMENT), 'multiply', unit, tile),
    multiplyBinary64: (tile) => call((tile.rows * tile.cols * tile.k) / 4, 'multiplyBinary64', tile),
    tally: (job, range) => call(range.count * job.sampling.k * job.units.length, 'tally', job, range),
    close: () => void pool?.then((started) => started.close()),
  };
}
