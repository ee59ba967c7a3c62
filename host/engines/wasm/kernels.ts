// One instance of the SIMD kernels, on whichever thread creates it. Work goes in short calls, because V8
// switches to a function's optimised code only between calls.
import type { Batch, Tile } from '../../../src/arithmetic/formats/batch.js';
import type { Formats } from '../../../src/arithmetic/formats/format.js';
import { allocateWords, type Words } from '../../../src/arithmetic/formats/words.js';
import { stepLength, type Unit } from '../../../src/arithmetic/models/model.js';
import type { Range } from '../../../src/data/sampling/ensembles.js';
import { splitCount } from '../../../src/data/sampling/generators.js';
import { digestSalt } from '../../../src/data/tally/digest.js';
import type { SweepJob, Tally } from '../../../src/data/tally/tally.js';
import { counterWords, readCounters } from '../counters.js';
import type { Binary64Tile } from '../engine.js';
import { packDistribution, packFormat, packModel, packScales, packTable, recipeCount } from '../packing.js';

type FunctionName =
  | 'heapBase'
  | 'sweep'
  | 'sweepScratchBytes'
  | 'evaluate'
  | 'evaluateScratchBytes'
  | 'evaluate64'
  | 'multiply64'
  | 'gemmSumsBytes'
  | 'gemmScratchBytes'
  | 'gemmTransfer'
  | 'gemmSlab'
  | 'binary64Slab';

/** shaders/simd/index.ts */
type Exports = Record<FunctionName, (...args: number[]) => number> & {
  memory: WebAssembly.Memory;
  FORMATS: WebAssembly.Global;
  BINARY64_DEPTH: WebAssembly.Global;
};

const PAGE_BYTES = 1 << 16;
const PRODUCTS_PER_CALL = 1 << 18;
const SLAB_DEPTH = 64;

export class Kernels {
  private readonly wasm: Exports;
  private top = 0;

  constructor(instance: WebAssembly.Instance) {
    this.wasm = instance.exports as Exports;
  }

  private reserve(bytes: number): number {
    const address = Math.ceil(this.top / 64) * 64;
    this.top = address + (bytes >>> 0);
    const { memory } = this.wasm;
    if (this.top > memory.buffer.byteLength)
      memory.grow(Math.ceil((this.top - memory.buffer.byteLength) / PAGE_BYTES));
    return address;
  }

  private bytesAt(address: number, length: number): Uint8Array {
    return new Uint8Array(this.wasm.memory.buffer, address, length);
  }

  private put(data: ArrayBufferView): number {
    const address = this.reserve(data.byteLength);
    this.bytesAt(address, data.byteLength).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return address;
  }

  private putWords(...records: object[]): number {
    return this.put(Uint32Array.from(records.flatMap((record) => Object.values(record))));
  }

  private take<Data extends ArrayBufferView>(address: number, target: Data): Data {
    new Uint8Array(target.buffer).set(this.bytesAt(address, target.byteLength));
    return target;
  }

  /** Frees all memory, and sets the formats. */
  private begin({ a, b, out }: Formats): void {
    this.top = this.wasm.heapBase();
    const words = [a, b, out].flatMap((format) => Object.values(packFormat(format)));
    new Uint32Array(this.wasm.memory.buffer, this.wasm.FORMATS.value, words.length).set(words);
  }

  tally({ units, sampling }: SweepJob, range: Range): Tally {
    const { wasm } = this;
    const { distribution, k } = sampling;
    this.begin(sampling.formats);
    const models = this.putWords(...units.map((unit) => packModel(unit.model, unit.formats)));
    const table = this.put(packTable(distribution));
    const scales = packScales(sampling).map((scale) => this.putWords(scale));
    const packed = this.putWords([
      packDistribution(distribution),
      k,
      ...splitCount(sampling.seed),
      recipeCount(distribution),
      table,
      ...scales,
    ]);
    const words = new Uint32Array(counterWords(units.length));
    const counters = this.put(words);
    const scratch = this.reserve(wasm.sweepScratchBytes(k));
    const [low, high] = splitCount(range.start);
    const step = 8 * Math.ceil(PRODUCTS_PER_CALL / (8 * k));
    for (let from = 0; from < range.count; from += step) {
      const to = Math.min(from + step, range.count);
      wasm.sweep(packed, models, units.length, low, high, digestSalt(high), from, to, scratch, counters);
    }
    return readCounters(this.take(counters, words), range);
  }

  evaluate({ model, formats }: Unit, { k, a, b, c }: Batch): Words {
    const { wasm } = this;
    const d = allocateWords(formats.out, c.length);
    const step = 8 * Math.ceil(PRODUCTS_PER_CALL / (8 * k));
    this.begin(formats);
    const packed = this.putWords(packModel(model, formats));
    const sums = this.put(c);
    const scratch = this.reserve(wasm.evaluateScratchBytes(k));
    const kernel = formats.a.width === 64 ? wasm.evaluate64 : wasm.evaluate;
    const base = this.top;
    for (let from = 0; from < c.length; from += step) {
      const to = Math.min(from + step, c.length);
      this.top = base;
      const [rowsA, rowsB] = [a, b].map((words) => this.put(words.subarray(from * k, to * k)));
      kernel(packed, to - from, k, rowsA, rowsB, sums + from * c.BYTES_PER_ELEMENT, scratch);
    }
    return this.take(sums, d);
  }

  multiply({ model, formats }: Unit, tile: Tile): Words {
    const { wasm } = this;
    const { rows, cols, k } = tile;
    this.begin(formats);
    const packed = this.putWords(packModel(model, formats));
    const [a, b, c] = [tile.a, tile.b, tile.c].map((words) => this.put(words));
    if (formats.a.width === 64) {
      wasm.multiply64(packed, rows, cols, k, a, b, c);
    } else {
      const step = stepLength(model);
      const depth = model.kind === 'exact' ? k : step * Math.ceil(SLAB_DEPTH / step);
      const sums = this.reserve(wasm.gemmSumsBytes(rows, cols));
      const scratch = this.reserve(wasm.gemmScratchBytes(rows, cols, depth));
      wasm.gemmTransfer(rows, cols, c, sums, 0);
      for (let first = 0; first < k; first += depth) {
        wasm.gemmSlab(packed, rows, cols, k, first, Math.min(depth, k - first), a, b, sums, scratch);
      }
      wasm.gemmTransfer(rows, cols, c, sums, 1);
    }
    return this.take(c, allocateWords(formats.out, rows * cols));
  }

  multiplyBinary64(tile: Binary64Tile): Float64Array {
    const { wasm } = this;
    const { rows, cols, k } = tile;
    const padded = 8 * Math.ceil(cols / 8);
    this.top = wasm.heapBase();
    const [a, b, sums] = [this.put(tile.a), this.put(tile.b), this.reserve(8 * rows * padded)];
    const view = new Float64Array(wasm.memory.buffer, sums, rows * padded).fill(0);
    for (let first = 0; first < k; first += wasm.BINARY64_DEPTH.value)
      wasm.binary64Slab(rows, cols, k, first, a, b, sums);
    const d = new Float64Array(rows * cols);
    for (let row = 0; row < rows; row++) d.set(view.subarray(row * padded, row * padded + cols), row * cols);
    return d;
  }
}

export type Method = 'tally' | 'evaluate' | 'multiply' | 'multiplyBinary64';

export function callKernels<M extends Method>(
  kernels: Kernels,
  method: M,
  args: Parameters<Kernels[M]>,
): ReturnType<Kernels[M]> {
  return Reflect.apply(kernels[method], kernels, args);
}
