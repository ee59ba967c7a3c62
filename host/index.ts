// The package's public entry. Every name here is a promise: test/host/surface.test.ts pins them.
export { EngineError, InputError } from '../src/errors.js';
export { type HuntOptions, type HuntReport, hunt } from './api/hunt.js';
export { merge } from './api/merge.js';
export { type SampleOptions, sample } from './api/sample.js';
export { type SweepOptions, type SweepProgress, sweep } from './api/sweep.js';
export { type VerifyOptions, verify } from './api/verify.js';
