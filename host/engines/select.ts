// Chooses an engine, and shares it between calls that overlap or follow each other closely.
import { platform } from '#platform';
import type { Formats } from '../../src/arithmetic/formats/format.js';
import { integerIn, oneOf } from '../../src/base/checks.js';
import { EngineError } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import type { EngineOptions } from '../options/running.js';
import { type Engine, WrongBitsError } from './engine.js';
import { scalarEngine } from './scalar.js';
import type { WasmEngine } from './wasm/engine.js';

const IDLE_MS = 1000;

interface Shared {
  readonly opening: Promise<Engine>;
  users: number;
  idleTimer?: ReturnType<typeof setTimeout>;
}

const shared = new Map<string, Shared>();

interface Lease<E extends Engine = Engine> {
  readonly engine: E;
  release(): void;
}

async function lease<E extends Engine>(key: string, open: () => Promise<E>): Promise<Lease<E>> {
  const entry = shared.get(key) ?? { opening: open(), users: 0 };
  shared.set(key, entry);
  clearTimeout(entry.idleTimer);
  entry.users++;
  const close = (): void => {
    shared.delete(key);
    entry.opening.then((engine) => engine.close()).catch(() => undefined);
  };
  const release = (): void => {
    if (--entry.users > 0) return;
    entry.idleTimer = setTimeout(close, IDLE_MS);
    entry.idleTimer.unref?.();
  };
  // A failure is remembered for as long as an engine would be, so that `auto` does not search at every call.
  const engine = await entry.opening.catch((error) => {
    release();
    throw error;
  });
  return { engine: engine as E, release };
}

function leaseWasm({ threads }: EngineOptions): Promise<Lease<WasmEngine>> {
  const count = threads ?? Math.min(platform.cores(), LIMITS.threads);
  return lease(`wasm ${count}`, async () => (await import('./wasm/engine.js')).openWasm(count));
}

function leaseWebgpu(allowSoftware: boolean): Promise<Lease> {
  return lease(`webgpu ${allowSoftware}`, async () => {
    const adapter = await platform.requestAdapter(allowSoftware);
    return (await import('./webgpu/engine.js')).openWebgpu(adapter, () =>
      platform.requestAdapter(allowSoftware),
    );
  });
}

function orUnavailable(error: unknown): undefined {
  if (error instanceof EngineError && !(error instanceof WrongBitsError)) return undefined;
  throw error;
}

export function checkEngineOptions(options: EngineOptions): 'auto' | Engine['name'] {
  if (options.threads !== undefined) integerIn('threads', options.threads, 1, LIMITS.threads);
  return oneOf('engine', options.engine ?? 'auto', ['auto', 'webgpu', 'wasm', 'scalar']);
}

async function choose(options: EngineOptions, formats: Formats | undefined): Promise<Lease> {
  const name = checkEngineOptions(options);
  const scalar = { engine: scalarEngine, release: (): void => undefined };
  const fitsGpu = formats?.a.width !== 64;
  if (name === 'scalar') return scalar;
  if (name === 'wasm') return leaseWasm(options);
  if (name === 'webgpu') return fitsGpu ? leaseWebgpu(true) : scalar;
  const gpu = fitsGpu ? await leaseWebgpu(false).catch(orUnavailable) : undefined;
  return gpu ?? (await leaseWasm(options).catch(orUnavailable)) ?? scalar;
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
  const wasm = await leaseWasm(options).catch(orUnavailable);
  return wasm && using(wasm, work);
}
