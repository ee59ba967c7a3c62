import type { EngineOptions } from '../options/running.js';
import type { Binary64Tile } from './engine.js';
import { checkEngineOptions, withWasm } from './select.js';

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

/** AB in binary64, each element summed in rising k with no fused operation: the same bits everywhere. */
export async function multiplyBinary64(options: EngineOptions, tile: Binary64Tile): Promise<Float64Array> {
  const isScalar = checkEngineOptions(options) === 'scalar';
  const fast = isScalar ? undefined : await withWasm(options, (engine) => engine.multiplyBinary64(tile));
  return fast ?? multiplyPlainly(tile);
}
