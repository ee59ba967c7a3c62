// The suites that need tcemu-ref's host code are in one run, so that it is compiled once.
import { describe } from 'vitest';
import { needsProgram } from '../support/needs.js';
import { testCompiling } from './compile.js';
import { testDigests } from './digests.js';
import { testKernels } from './kernels.js';
import { testRefusals } from './refusals.js';
import { builtStandIn } from './support.js';
import { testVerifying } from './verify-device.js';

describe.runIf(['make', 'g++'].every(needsProgram))('tcemu-ref', () => {
  const standIn = builtStandIn();
  describe('on a stand-in GPU', () => testKernels(standIn));
  describe('in digest mode', () => testDigests(standIn));
  describe('given what it cannot do', () => testRefusals(standIn));
  describe('as the device of verify', () => testVerifying(standIn));
  describe.runIf(needsProgram('nvcc'))('built by its Makefile', () => testCompiling(standIn));
});
