// The entries for samples. host/engines/wasm/sweeps.ts calls them.
export { evaluate, evaluateScratchBytes } from './evaluate';
export { evaluate64 } from './fp64';
export { sweep, sweepScratchBytes } from './sweep';
export { sweep64, sweep64ScratchBytes } from './sweep64';
export { openTwister } from './twister';
