// The package's public entry. Every name here is a promise: test/host/surface.test.ts pins them.
export { EngineError, InputError } from '../src/errors.js';
export type { Matrix, MatrixLike } from '../src/gemm/matrix.js';
export { type FitOptions, type FitReport, fit } from './api/fit.js';
export { type GemmOptions, type GemmReport, type GemmResult, gemm, gemmBits } from './api/gemm.js';
export { type HuntOptions, type HuntReport, hunt } from './api/hunt.js';
export { matrixBytes, readMatrix, writeMatrix } from './api/matrix.js';
export { merge } from './api/merge.js';
export {
  type MultiwordCurve,
  type MultiwordOptions,
  type MultiwordReport,
  multiword,
} from './api/multiword.js';
export { multiwordFigures } from './api/multiword-figures.js';
export { type ProbeOptions, type ProbeReport, probe } from './api/probe.js';
export { type SampleOptions, sample } from './api/sample.js';
export { type SweepOptions, type SweepProgress, sweep } from './api/sweep.js';
export { type VerifyOptions, verify } from './api/verify.js';
