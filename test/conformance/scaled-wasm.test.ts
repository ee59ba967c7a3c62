import { scaledConformance } from './scaled.js';

scaledConformance('wasm');
