import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { root } from '../support/needs.js';

export const cudaRef = join(root, 'cuda-ref');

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
