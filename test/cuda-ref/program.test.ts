// The suites that need tcemu-ref's host code are in one run, so that it is compiled once.
import { describe } from 'vitest';
import { needsProgram } from '../support/needs.js';
import { testCompiling } from './compile.js';
import { testHost } from './host.js';
import { builtStandIn } from './support.js';
import { testVerifying } from './verify-device.js';

describe.runIf(['make', 'g++'].every(needsProgram))('tcemu-ref', () => {
  const standIn = builtStandIn();
  describe('on a stand-in GPU', () => testHost(standIn));
  describe('as the device of verify', () => testVerifying(standIn));
  describe.runIf(needsProgram('nvcc'))('built by its Makefile', () => testCompiling(standIn));
});
