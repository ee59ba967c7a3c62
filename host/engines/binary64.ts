import type { EngineOptions } from '../api/options.js';
import { checkEngineOptions, withWasm } from './select.js';

/** Row-major: a is rows×k and b is k×cols. */
export interface Binary64Tile {
  readonly rows: number;
  readonly cols: number;
  readonly k: number;
  readonly a: Float64Array;
  readonly b: Float64Array;
}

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
