import type { EngineOptions } from '../options/running.js';
import type { Binary64Tile } from './engine.js';
import { checkEngineOptions, withWasm } from './select.js';
import type { WasmEngine } from './wasm/engine.js';

function multiplyPlainly(tile: Binary64Tile): Float64Array {
  const { rows, cols, k, a, b } = tile;
  const d = new Float64Array(rows * cols);
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < k; i++) {
      const factor = a[row * k + i];
      for (let col = 0; col < cols; col++) d[row * cols + col] += factor * b[i * cols + col];
    }
  }
  return d;
}

/** Runs `work` on wasm, beside whichever engine multiplies. It gives nothing under `scalar`, or without wasm. */
export async function withSimd<T>(
  options: EngineOptions,
  work: (engine: WasmEngine) => Promise<T>,
): Promise<T | undefined> {
  return checkEngineOptions(options) === 'scalar' ? undefined : withWasm(options, work);
}

/** AB in binary64, each element summed in rising k with no fused operation: the same bits everywhere. */
export async function multiplyBinary64(options: EngineOptions, tile: Binary64Tile): Promise<Float64Array> {
  return (await withSimd(options, (engine) => engine.multiplyBinary64(tile))) ?? multiplyPlainly(tile);
}
