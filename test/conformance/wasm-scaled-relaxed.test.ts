import { useWasmBuild } from '../support/wasm-builds.js';
import { scaledConformance } from './scaled.js';
import { scaledGuardConformance } from './wasm-scaled-guards.js';

useWasmBuild('relaxed');
scaledConformance('wasm');
scaledGuardConformance();
