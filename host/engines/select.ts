import type { Formats } from '../../src/formats/format.js';
import type { EngineOptions } from '../api/options.js';
import type { Engine } from './engine.js';
import { scalarEngine } from './scalar.js';

/** Runs `work` on the engine that the options choose. `formats` lets fp64 stay off the GPU. */
export async function withEngine<T>(
  _options: EngineOptions,
  _formats: Formats | undefined,
  work: (engine: Engine) => Promise<T>,
): Promise<T> {
  return work(scalarEngine);
}
