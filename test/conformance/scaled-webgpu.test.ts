import { describe } from 'vitest';
import { needsWebgpu } from '../support/engines.js';
import { scaledConformance } from './scaled.js';

describe.runIf(await needsWebgpu())('webgpu', () => scaledConformance('webgpu'));
