// The WebAssembly SIMD kernels, in AssemblyScript. host/engines/wasm/kernels.ts drives them.
// Hot loops test at the bottom: only from such loops does V8 lift constants out.
// The build turns each `// @inline` line into the decorator, which TypeScript tools refuse on a function.
export { BINARY64_DEPTH, binary64Slab } from './binary64';
export { evaluate, evaluateScratchBytes } from './evaluate';
export { evaluate64, multiply64 } from './fp64';
export { gemmScratchBytes, gemmSlab, gemmSumsBytes, gemmTransfer } from './gemm';
export { FORMATS } from './layout';
export { sweep, sweepScratchBytes } from './sweep';

/** The host lays out all memory from here up. */
export function heapBase(): usize {
  return __heap_base;
}
