// The WebAssembly SIMD kernels, in AssemblyScript. host/engines/wasm/kernels.ts drives them, and they must give the
// bits of src/arithmetic/reference. Read layout.ts first: it defines lane, strip and slot.
//
// Each entry (evaluate.ts, gemm.ts, sweep.ts) fills strips with operands or products, runs a model over them
// (model.ts), and encodes the sums as words. Nothing is allocated: a `usize` is an address, in memory that the host
// laid out or that `memory.data` reserved at compile time.
//
// Most matrix products take a faster way, in f32 lanes, which begins at gemm-f32.ts. Block scales begin at scales.ts.
//
// Hot loops test at the bottom: only from such loops does V8 lift constants out.
// The build turns each `// @inline` line into the decorator, which TypeScript tools refuse on a function.
export * from './conversions';
export { FORMATS } from './layout';
export * from './products';
export * from './sweeps';

/** The host lays out all memory from here up. */
export function heapBase(): usize {
  return __heap_base;
}
