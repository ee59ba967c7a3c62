// The calls of shaders/simd/products.ts: tiles of matrix products.

import type { Tile } from '../../../src/arithmetic/formats/batch.js';
import type { Words } from '../../../src/arithmetic/formats/words.js';
import { allocateWords } from '../../../src/arithmetic/formats/words.js';
import type { Model, Unit } from '../../../src/arithmetic/models/model.js';
import { stepLength } from '../../../src/arithmetic/models/model.js';
import type { Binary64Tile } from '../engine.js';
import type { KernelExports, KernelMemory } from './memory.js';
import { packSimdModel } from './models.js';

type Exports = KernelExports<
  | 'multiply64'
  | 'gemmSumsBytes'
  | 'gemmScratchBytes'
  | 'gemmTransfer'
  | 'gemmSlab'
  | 'fp4ScratchBytes'
  | 'fp4Slab'
  | 'binary64Slab'
  | 'floatSlabDepth'
  | 'floatSumsBytes'
  | 'floatScratchBytes'
  | 'loadFloatSums'
  | 'storeFloatSums'
  | 'floatSlab'
  | 'startsInRange'
> &
  Record<'BINARY64_DEPTH' | 'FP4_DEPTH', WebAssembly.Global>;

const SLAB_DEPTH = 64;

/** A tile in the kernels' memory, with its model: all but the sizes are addresses. The sums so far replace c. */
type Placed = Record<'packed' | 'rows' | 'cols' | 'k' | 'a' | 'b' | 'c', number>;

/** Goes along k in f32 lanes for as long as their guards hold, and returns how far that was. */
function advanceInFloats(memory: KernelMemory, { packed, rows, cols, k, a, b, c }: Placed): number {
  const wasm = memory.exports as Exports;
  const depth = wasm.floatSlabDepth(packed);
  if (depth === 0 || !wasm.startsInRange(rows, cols, k, a, c)) return 0;
  const sums = memory.reserve(wasm.floatSumsBytes(rows, cols));
  const scratch = memory.reserve(wasm.floatScratchBytes(rows));
  wasm.loadFloatSums(rows, cols, c, sums);
  let first = 0;
  while (
    first < k &&
    wasm.floatSlab(packed, rows, cols, k, first, Math.min(depth, k - first), a, b, sums, scratch)
  )
    first += depth;
  wasm.storeFloatSums(packed, rows, cols, c, sums);
  return first;
}

/** Goes on from `from` in f64 lanes, which take any model and any numbers. */
function finishInDoubles(memory: KernelMemory, model: Model, placed: Placed, from: number): void {
  const wasm = memory.exports as Exports;
  const { packed, rows, cols, k, a, b, c } = placed;
  const step = stepLength(model);
  const [slab, scratchBytes, leastDepth] =
    model.kind === 'fp4'
      ? [wasm.fp4Slab, wasm.fp4ScratchBytes, wasm.FP4_DEPTH.value]
      : [wasm.gemmSlab, wasm.gemmScratchBytes, SLAB_DEPTH];
  const depth = model.kind === 'exact' ? k : step * Math.ceil(leastDepth / step);
  const sums = memory.reserve(wasm.gemmSumsBytes(rows, cols));
  const scratch = memory.reserve(scratchBytes(rows, cols, depth));
  wasm.gemmTransfer(packed, rows, cols, c, sums, 0);
  for (let first = from; first < k; first += depth)
    slab(packed, rows, cols, k, first, Math.min(depth, k - first), a, b, sums, scratch);
  wasm.gemmTransfer(packed, rows, cols, c, sums, 1);
}

function multiply(memory: KernelMemory, { model, formats }: Unit, tile: Tile): Words {
  const { rows, cols, k } = tile;
  memory.begin(formats);
  const packed = memory.putWords(packSimdModel({ model, formats }));
  const [a, b, c] = [tile.a, tile.b, tile.c].map((words) => memory.put(words));
  if (formats.a.width === 64) {
    (memory.exports as Exports).multiply64(packed, rows, cols, k, a, b, c);
  } else {
    const placed = { packed, rows, cols, k, a, b, c };
    const { top } = memory;
    const done = advanceInFloats(memory, placed);
    memory.top = top;
    if (done < k) finishInDoubles(memory, model, placed, done);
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
