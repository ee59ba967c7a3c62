// The package's public entry. Every name here is a promise: test/host/surface.test.ts pins them.
export { EngineError, InputError } from '../src/errors.js';
export { type SampleOptions, sample } from './api/sample.js';
