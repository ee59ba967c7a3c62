// The memory of one instance of the SIMD kernels, which each call lays out anew.
import type { Formats } from '../../../src/arithmetic/formats/format.js';
import { packFormat, packScaling } from '../packing.js';

/** What shaders/simd/index.ts exports, with these functions. */
export type KernelExports<Name extends string = never> = Record<
  Name | 'heapBase',
  (...args: number[]) => number
> & {
  memory: WebAssembly.Memory;
  FORMATS: WebAssembly.Global;
};

const PAGE_BYTES = 1 << 16;

/** Work goes in short calls, because V8 switches to a function's optimised code only between calls. */
export const PRODUCTS_PER_CALL = 1 << 18;

export class KernelMemory {
  readonly exports: KernelExports;
  /** The first free address. */
  top = 0;

  constructor(instance: WebAssembly.Instance) {
    this.exports = instance.exports as KernelExports;
  }

  reserve(bytes: number): number {
    const address = Math.ceil(this.top / 64) * 64;
    this.top = address + (bytes >>> 0);
    const { memory } = this.exports;
    if (this.top > memory.buffer.byteLength)
      memory.grow(Math.ceil((this.top - memory.buffer.byteLength) / PAGE_BYTES));
    return address;
  }

  bytesAt(address: number, length: number): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer, address, length);
  }

  put(data: ArrayBufferView): number {
    const address = this.reserve(data.byteLength);
    this.bytesAt(address, data.byteLength).set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    return address;
  }

  putWords(...records: object[]): number {
    return this.put(Uint32Array.from(records.flatMap((record) => Object.values(record))));
  }

  take<Data extends ArrayBufferView>(address: number, target: Data): Data {
    new Uint8Array(target.buffer).set(this.bytesAt(address, target.byteLength));
    return target;
  }

  clear(): void {
    this.top = this.exports.heapBase();
  }

  /** Frees all memory, and sets the formats. */
  begin(formats: Formats): void {
    this.clear();
    const records = [...[formats.a, formats.b, formats.out].map(packFormat), packScaling(formats)];
    const words = records.flatMap((record) => Object.values(record));
    new Uint32Array(this.exports.memory.buffer, this.exports.FORMATS.value, words.length).set(words);
  }
}
