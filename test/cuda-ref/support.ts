import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { formatNames, outputsFor, resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { FORMAT_NAMES } from '../../src/arithmetic/formats/names.js';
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

const INPUTS = FORMAT_NAMES.filter((name) => name !== 'fp32' && !FORMATS[name].isFnuz);
export const ALL_FORMATS = INPUTS.flatMap((a) =>
  INPUTS.filter((b) => a === b || Math.max(FORMATS[a].width, FORMATS[b].width) <= 8).flatMap((b) =>
    outputsFor(FORMATS[a]).map((out) => resolveFormats(`${a},${b}`, out)),
  ),
);
export const flagsOf = (formats) => `--in ${formatNames(formats).in} --out ${formats.out.name}`;

/** tcemu-ref with the CPU in place of the GPU, and the program that prints its samples, built in a folder of their own. */
export function builtStandIn() {
  let folder = '';
  const pathOf = (name) => join(folder, name);
  const make = (settings) => void execFileSync('make', ['-s', '-C', cudaRef, `BUILD=${folder}`, ...settings]);
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'tcemu-ref-'));
    make([
      `--file=${join(root, 'test/cuda-ref/stand-in/Makefile')}`,
      'CXXFLAGS=-O1 -Wall -Wextra -Werror',
      pathOf('stand-in'),
      pathOf('draw'),
    ]);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const command = (capability, flags, fault = '') =>
    `STAND_IN_CAPABILITY=${capability} STAND_IN_FAULT=${fault} '${pathOf('stand-in')}' ${flags}`;
  return { pathOf, command, make };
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
