// The calls of shaders/simd/products.ts: tiles of matrix products.

import type { Tile } from '../../../src/arithmetic/formats/batch.js';
import type { Words } from '../../../src/arithmetic/formats/words.js';
import { allocateWords } from '../../../src/arithmetic/formats/words.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import { stepLength } from '../../../src/arithmetic/models/model.js';
import type { Binary64Tile } from '../engine.js';
import { packModel } from '../packing.js';
import type { KernelExports, KernelMemory } from './memory.js';

type Exports = KernelExports<
  'multiply64' | 'gemmSumsBytes' | 'gemmScratchBytes' | 'gemmTransfer' | 'gemmSlab' | 'binary64Slab'
> & { BINARY64_DEPTH: WebAssembly.Global };

const SLAB_DEPTH = 64;

function multiply(memory: KernelMemory, { model, formats }: Unit, tile: Tile): Words {
  const wasm = memory.exports as Exports;
  const { rows, cols, k } = tile;
  memory.begin(formats);
  const packed = memory.putWords(packModel(model, formats));
  const [a, b, c] = [tile.a, tile.b, tile.c].map((words) => memory.put(words));
  if (formats.a.width === 64) {
    wasm.multiply64(packed, rows, cols, k, a, b, c);
  } else {
    const step = stepLength(model);
    const depth = model.kind === 'exact' ? k : step * Math.ceil(SLAB_DEPTH / step);
    const sums = memory.reserve(wasm.gemmSumsBytes(rows, cols));
    const scratch = memory.reserve(wasm.gemmScratchBytes(rows, cols, depth));
    wasm.gemmTransfer(rows, cols, c, sums, 0);
    for (let first = 0; first < k; first += depth) {
      wasm.gemmSlab(packed, rows, cols, k, first, Math.min(depth, k - first), a, b, sums, scratch);
    }
    wasm.gemmTransfer(rows, cols, c, sums, 1);
  }
  return memory.take(c, allocateWords(formats.out, rows * cols));
}

function multiplyBinary64(memory: KernelMemory, tile: Binary64Tile): Float64Array {
  const wasm = memory.exports as Exports;
  const { rows, cols, k } = tile;
  const padded = 8 * Math.ceil(cols / 8);
  memory.clear();
  const [a, b, sums] = [memory.put(tile.a), memory.put(tile.b), memory.reserve(8 * rows * padded)];
  const view = new Float64Array(wasm.memory.buffer, sums, rows * padded).fill(0);
  for (let first = 0; first < k; first += wasm.BINARY64_DEPTH.value)
    wasm.binary64Slab(rows, cols, k, first, a, b, sums);
  const d = new Float64Array(rows * cols);
  for (let row = 0; row < rows; row++) d.set(view.subarray(row * padded, row * padded + cols), row * cols);
  return d;
}

export const PRODUCT_CALLS = { multiply, multiplyBinary64 };
