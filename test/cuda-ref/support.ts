import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { root } from '../support/needs.js';

export const cudaRef = join(root, 'cuda-ref');

/** Every compute capability that has a model. */
export const CARDS = [
  [70, '70', '11.4 to 12.9', 'v100'],
  [72, '72', '11.4 to 12.9', 'v100'],
  [75, '75', '11.4 or later', 't4'],
  [80, '80', '11.4 or later', 'a100'],
  [86, '80', '11.4 or later', 'a40'],
  [87, '87', '11.4 or later', 'a40'],
  [89, '89', '11.8 or later', 'l40s'],
  [90, '90a', '12.0 or later', 'h100'],
  [100, '100a', '12.8 or later', 'b200'],
  [103, '103a', '12.9 or later', 'b200'],
  [110, '110a', '13.0 or later', 'b200'],
  [120, '120a', '12.8 or later', 'rtxpro6000'],
  [121, '121a', '12.9 or later', 'rtxpro6000'],
].map(([capability, target, toolkits, model]) => ({ capability, target, toolkits, model }));

/** Builds in a folder of its own before the tests of the current suite, and gives the path of a file there. */
export function built(makeArguments) {
  let folder = '';
  const pathOf = (name) => join(folder, name);
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'tcemu-ref-'));
    execFileSync('make', ['-s', '-C', cudaRef, `BUILD=${folder}`, ...makeArguments(pathOf)]);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return pathOf;
}

/** tcemu-ref with the CPU in place of the GPU, and the program that prints its samples. */
export function builtStandIn() {
  const pathOf = built((path) => [
    `--file=${join(root, 'test/cuda-ref/stand-in/Makefile')}`,
    'CXXFLAGS=-O1 -Wall -Wextra -Werror',
    path('stand-in'),
    path('draw'),
  ]);
  const command = (capability, flags, fault = '') =>
    `STAND_IN_CAPABILITY=${capability} STAND_IN_FAULT=${fault} '${pathOf('stand-in')}' ${flags}`;
  return { pathOf, command };
}

export function shell(command, input = '') {
  const { status, stdout, stderr } = spawnSync(command, {
    shell: true,
    input,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  return { status, stdout, stderr };
}

export const linesOf = (text) => text.trimEnd().split('\n');
