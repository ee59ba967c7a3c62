import { platform } from '#platform';
import { EngineError } from '../../src/base/errors.js';
import type { EngineName } from '../engines/engine.js';
import { withEngine } from '../engines/select.js';
import type { EngineOptions } from '../options/running.js';
import type { AdapterEntry } from '../platform/adapter-entry.js';

export interface EngineEntry {
  name: EngineName;
  available: boolean;
  /** What does the work, or why it cannot and how to get it. */
  description: string;
}

export interface EnginesReport {
  version: 1;
  /** What `auto` picks here; null if that device gives wrong bits. */
  auto: EngineName | null;
  /** Why `auto` picks nothing faster. Having no GPU is not counted. */
  fallbacks: string[];
  engines: EngineEntry[];
  adapters: AdapterEntry[];
}

async function tryEngine(options: EngineOptions): Promise<{ name?: EngineName; description: string }> {
  try {
    return await withEngine(options, undefined, async ({ name, description }) => ({ name, description }));
  } catch (error) {
    if (error instanceof EngineError) return { description: error.message };
    throw error;
  }
}

/** The WebGPU adapters here, if any. It starts none, so it is quick. */
export async function adapters(): Promise<AdapterEntry[]> {
  const listed = await platform.listAdapters().catch((error) => {
    if (error instanceof EngineError) return [];
    throw error;
  });
  return listed.map(({ number, name, software }) => ({ number, name, software }));
}

/** Starts each engine, to say which run here. */
export async function engines({ adapter }: Pick<EngineOptions, 'adapter'> = {}): Promise<EnginesReport> {
  const fallbacks: string[] = [];
  const auto = (await tryEngine({ adapter, onFallback: (reason) => fallbacks.push(reason) })).name ?? null;
  const entries: EngineEntry[] = [];
  for (const name of ['webgpu', 'wasm', 'scalar'] as const) {
    const found = await tryEngine({ engine: name, adapter });
    entries.push({ name, available: found.name !== undefined, description: found.description });
  }
  return { version: 1, auto, fallbacks, engines: entries, adapters: await adapters() };
}
