import { EngineError } from '../../src/base/errors.js';
import type { EngineName } from '../engines/engine.js';
import { withEngine } from '../engines/select.js';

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
  engines: EngineEntry[];
}

async function tryEngine(engine: string): Promise<{ name?: EngineName; description: string }> {
  try {
    return await withEngine({ engine }, undefined, async ({ name, description }) => ({ name, description }));
  } catch (error) {
    if (error instanceof EngineError) return { description: error.message };
    throw error;
  }
}

/** Starts each engine, to say which run here. */
export async function engines(): Promise<EnginesReport> {
  const auto = (await tryEngine('auto')).name ?? null;
  const entries: EngineEntry[] = [];
  for (const name of ['webgpu', 'wasm', 'scalar'] as const) {
    const found = await tryEngine(name);
    entries.push({ name, available: found.name !== undefined, description: found.description });
  }
  return { version: 1, auto, engines: entries };
}
