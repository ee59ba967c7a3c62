import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { InputError, readMatrix } from '../../../host/index.js';
import { needs } from '../../support/needs.js';

/** Debian's packages serve its own python3, which need not be the first on the PATH. */
export const findPython = () =>
  ['python3', '/usr/bin/python3'].find(
    (program) => spawnSync(program, ['-c', 'import numpy, scipy']).status === 0,
  );

export const needsPython = (python) => needs('python3 with NumPy and SciPy', python !== undefined);

export const run = (program, args, options) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', ...options });

export const octave = (script, options) =>
  run('octave-cli', ['--norc', '--quiet', '--no-history', '--eval', script], options);

/** A folder that lasts for one file of tests. */
export function sharedFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tcemu-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const rowsOf = ({ rows, cols, data }) =>
  Array.from({ length: rows }, (_, i) => [...data.subarray(i * cols, (i + 1) * cols)]);

export async function refusalOf(file, options) {
  const error = await readMatrix(file, options).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

export const latin1 = (text) => Buffer.from(text, 'latin1');

export function npy(dictionary, data = []) {
  return Buffer.concat([
    latin1(`\x93NUMPY\x01\0${String.fromCharCode(dictionary.length)}\0${dictionary}`),
    Buffer.from(data),
  ]);
}

export function safetensors(header, data) {
  const [json, length] = [Buffer.from(JSON.stringify(header)), Buffer.alloc(8)];
  length.writeUInt32LE(json.length);
  return Buffer.concat([length, json, Buffer.from(data)]);
}

/** A big-endian level-5 file with one double matrix, stored as bytes the way MATLAB does for small integers. */
export function mat([rows, cols], data, wrap = (element) => element) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer).swap32();
  const padded = Buffer.concat([Buffer.from(data), Buffer.alloc(-data.length & 7)]);
  const body = Buffer.concat([
    words(6, 8, 6, 0, 5, 8, rows, cols, 0x10001),
    latin1('A\0\0\0'),
    words(2, data.length),
    padded,
  ]);
  const element = Buffer.concat([words(14, body.length), body]);
  const wrapped = wrap(element);
  const tag = wrapped === element ? [] : [words(15, wrapped.length)];
  return Buffer.concat([latin1(`${'MATLAB 5.0 MAT-file'.padEnd(124)}\x01\0MI`), ...tag, wrapped]);
}
