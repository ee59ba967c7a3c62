import { useWasmBuild } from '../support/wasm-builds.js';
import { sweepGuards } from './sweep-guards.js';

useWasmBuild('relaxed');
sweepGuards();
