// The entries for samples. host/engines/wasm/sweeps.ts calls them, but for the guards in the first two lines. Those
// leave a margin, so bits alone would not show that one had moved: tests ask them which way a job goes.
export { adderOf, fitsFloats } from './block-f32';
export { hasPlainC, hasPlainProducts, hasQuickProducts } from './draw-quick';
export { evaluate, evaluateScratchBytes } from './evaluate';
export { evaluate64 } from './fp64';
export { sweep, sweepScratchBytes } from './sweep';
export { sweep64, sweep64ScratchBytes } from './sweep64';
export { openTwister } from './twister';
