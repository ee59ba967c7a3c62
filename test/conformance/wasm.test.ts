import { useWasmBuild } from '../support/wasm-builds.js';
import { wasmConformance } from './wasm-suite.js';

useWasmBuild('plain');
wasmConformance();
