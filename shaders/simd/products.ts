// The entries for matrix products. host/engines/wasm/products.ts calls them.
export { BINARY64_DEPTH, binary64Slab } from './binary64';
export { multiply64 } from './fp64';
export { gemmScratchBytes, gemmSlab, gemmSumsBytes, gemmTransfer } from './gemm';
export {
  floatScratchBytes,
  floatSlab,
  floatSlabDepth,
  floatSumsBytes,
  loadFloatSums,
  startsInRange,
  storeFloatSums,
} from './gemm-f32';

export { FP4_DEPTH, fp4ScratchBytes, fp4Slab } from './gemm-fp4';
