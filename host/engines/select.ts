// Chooses an engine. When `auto` cannot have the fastest, it says why.
import { platform } from '#platform';
import type { Formats } from '../../src/arithmetic/formats/format.js';
import { integerIn, oneOf } from '../../src/base/checks.js';
import { EngineError, InputError, quote } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import type { EngineOptions } from '../options/running.js';
import { NoGpuError } from '../platform/adapters.js';
import { type Engine, type EngineName, WrongBitsError } from './engine.js';
import { type Lease, lease } from './lease.js';
import { scalarEngine } from './scalar.js';
import { withStandby } from './standby.js';
import type { WasmEngine } from './wasm/engine.js';

const SCALAR: Lease = { engine: scalarEngine, release: () => undefined };

function leaseWasm({ threads }: EngineOptions): Promise<Lease<WasmEngine>> {
  const count = threads ?? Math.min(platform.cores(), LIMITS.threads);
  return lease(`wasm ${count}`, async () => (await import('./wasm/engine.js')).openWasm(count));
}

function leaseWebgpu(allowSoftware: boolean, choice: string | undefined): Promise<Lease> {
  const request = () => platform.requestAdapter(allowSoftware, choice);
  return lease(JSON.stringify(['webgpu', allowSoftware, choice]), async () => {
    const handle = await request();
    if (!allowSoftware && !handle.adapter.info)
      throw new EngineError('The WebGPU adapter has no info, so it may be a slow software one.');
    return (await import('./webgpu/engine.js')).openWebgpu(handle, request);
  });
}

/** Whether `auto` may go on to another engine. */
function isUnavailable(error: unknown): error is EngineError {
  return error instanceof EngineError && !(error instanceof WrongBitsError);
}

const warned = new Set<string>();

function warnOnce(reason: string): void {
  if (!warned.has(reason)) console.warn(`tcemu: ${reason}`);
  warned.add(reason);
}

function tellFallback({ onFallback = warnOnce }: EngineOptions, from: EngineName, cause: EngineError): void {
  if (cause instanceof NoGpuError) return;
  const what = from === 'wasm' ? 'wasm to the far slower scalar engine' : 'webgpu to the CPU';
  onFallback(`auto falls back from ${what}. ${cause.message}`);
}

function leaseWasmIfAny(options: EngineOptions): Promise<Lease<WasmEngine> | undefined> {
  return leaseWasm(options).catch((error) => {
    if (!isUnavailable(error)) throw error;
    tellFallback(options, 'wasm', error);
    return undefined;
  });
}

async function leaseCpu(options: EngineOptions): Promise<Lease> {
  return (await leaseWasmIfAny(options)) ?? SCALAR;
}

async function leaseFastest(options: EngineOptions): Promise<Lease> {
  const fallBack = async (cause: unknown): Promise<Lease> => {
    if (!isUnavailable(cause)) throw cause;
    tellFallback(options, 'webgpu', cause);
    return leaseCpu(options);
  };
  // An adapter that the user chose is used even if it is a software one.
  const choice = options.adapter?.toString();
  const first = await leaseWebgpu(choice !== undefined, choice).catch(fallBack);
  if (first.engine.name !== 'webgpu') return first;
  let second: Promise<Lease> | undefined;
  let small: Promise<Lease | undefined> | undefined;
  const next = async (cause: unknown): Promise<Engine> => {
    second = fallBack(cause);
    return (await second).engine;
  };
  const forSmallWork = async (): Promise<Engine | undefined> => {
    if (choice !== undefined) return undefined;
    // Without wasm, the GPU is still the fastest.
    small ??= leaseWasm(options).catch((error) => (isUnavailable(error) ? undefined : Promise.reject(error)));
    return (await small)?.engine;
  };
  return {
    engine: withStandby(first.engine, next, forSmallWork),
    release() {
      first.release();
      for (const other of [second, small]) other?.then((cpu) => cpu?.release()).catch(() => undefined);
    },
  };
}

export function checkEngineOptions({ engine, threads, adapter }: EngineOptions): 'auto' | EngineName {
  if (threads !== undefined) integerIn('threads', threads, 1, LIMITS.threads);
  const isName = typeof adapter === 'string' && adapter.trim() !== '';
  if (adapter !== undefined && !isName && !(Number.isInteger(adapter) && Number(adapter) >= 0))
    throw new InputError(`adapter must be a number or a name from tcemu engines, not ${quote(adapter)}.`);
  return oneOf('engine', engine ?? 'auto', ['auto', 'webgpu', 'wasm', 'scalar']);
}

async function choose(options: EngineOptions, formats: Formats | undefined): Promise<Lease> {
  const name = checkEngineOptions(options);
  const fitsGpu = formats?.a.width !== 64;
  if (name === 'scalar') return SCALAR;
  if (name === 'wasm') return leaseWasm(options);
  if (name === 'webgpu') return fitsGpu ? leaseWebgpu(true, options.adapter?.toString()) : SCALAR;
  return fitsGpu ? leaseFastest(options) : leaseCpu(options);
}

async function using<E extends Engine, T>(
  { engine, release }: Lease<E>,
  work: (engine: E) => Promise<T>,
): Promise<T> {
  try {
    return await work(engine);
  } finally {
    release();
  }
}

/** Runs `work` on the engine that the options choose. `formats` lets fp64 stay off the GPU. */
export async function withEngine<T>(
  options: EngineOptions,
  formats: Formats | undefined,
  work: (engine: Engine) => Promise<T>,
): Promise<T> {
  return using(await choose(options, formats), work);
}

/** Runs `work` on wasm, or gives nothing if wasm does not run here. */
export async function withWasm<T>(
  options: EngineOptions,
  work: (engine: WasmEngine) => Promise<T>,
): Promise<T | undefined> {
  const wasm = await leaseWasmIfAny(options);
  return wasm && using(wasm, work);
}

/** A search makes thousands of small calls, each with another model. A GPU is slow at that, so `auto` passes it by. */
export async function withSearchEngine<T>(
  options: EngineOptions,
  formats: Formats,
  work: (engine: Engine) => Promise<T>,
): Promise<T> {
  if (checkEngineOptions(options) !== 'auto' || options.adapter !== undefined)
    return withEngine(options, formats, work);
  return (await withWasm(options, work)) ?? work(scalarEngine);
}
