import { describe } from 'vitest';
import { needsWebgpu } from '../support/engines.js';
import { conformance } from './suite.js';

describe.runIf(await needsWebgpu())('webgpu', () => conformance('webgpu'));
