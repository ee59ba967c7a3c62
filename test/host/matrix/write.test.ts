import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkOutputFor } from '../../../host/cli/commands/gemm-files.js';
import { matrixBytes, readMatrix, writeMatrix } from '../../../host/index.js';
import { needsProgram } from '../../support/needs.js';
import { findPython, needsPython, octave, run, sharedFolder } from './support.js';

const python = findPython();
const folder = sharedFolder();
const path = (name) => join(folder, name);

/** Every format of 8 bits or more holds these. */
const stackOf = (batch, rows, cols) => ({
  batch,
  rows,
  cols,
  data: Float32Array.from({ length: batch.reduce((a, b) => a * b) * rows * cols }, (_, i) => (i % 17) - 8),
});
const STACK = stackOf([3], 5, 7);

describe.each(['npy', 'npz', 'safetensors', 'mat'])('.%s', (extension) => {
  it.each(['e4m3', 'e5m2', 'fp16', 'bf16', 'tf32', 'fp32', 'fp64'])(
    'gives back a stack of %s',
    async (format) => {
      const stack = stackOf([2, 1, 3], 70, 41);
      stack.data.set([-0, Number.NaN, format === 'e4m3' ? 2 ** -9 : -Infinity]);
      const name = `D.${extension}`;
      const { notes, data, ...shape } = await readMatrix({
        name,
        bytes: matrixBytes(name, stack, { format }),
      });
      expect(shape).toEqual({ batch: [2, 1, 3], rows: 70, cols: 41 });
      expect(data.findIndex((value, i) => !Object.is(value, stack.data[i]))).toBe(-1);
    },
  );
});

it.each([
  ['bf16', 'BF16', '803f40c0'],
  ['fp16', 'F16', '003c00c2'],
  ['e4m3', 'F8_E4M3', '38c4'],
  ['e5m2', 'F8_E5M2', '3cc2'],
])('keeps %s as such in a .safetensors', (format, dtype, hex) => {
  writeMatrix(path('kept.safetensors:läyer.0'), [[1, -3]], { format });
  const bytes = readFileSync(path('kept.safetensors'));
  const end = 8 + Number(bytes.readBigUInt64LE());
  expect([end % 8, JSON.parse(bytes.subarray(8, end)), bytes.toString('hex', end)]).toEqual([
    0,
    { 'läyer.0': { dtype, shape: [1, 2], data_offsets: [0, hex.length / 2] } },
    hex,
  ]);
});

it.runIf(needsPython(python))('writes the narrowest floats that NumPy and SciPy read as numbers', () => {
  const formats = ['e4m3', 'e5m2', 'fp16', 'bf16', 'fp64'];
  for (const format of formats) {
    for (const ending of ['npy', 'npz', 'mat:out'])
      writeMatrix(path(`${format}.${ending}`), STACK, { format });
  }
  const script = `import numpy as np, scipy.io
for f in ${JSON.stringify(formats)}:
    arrays = np.load(f + '.npy'), np.load(f + '.npz')['D'], scipy.io.loadmat(f + '.mat')['out']
    print(*[d.dtype.name for d in arrays if np.array_equal(d, np.arange(105).reshape(3, 5, 7) % 17 - 8)])`;
  expect(run(python, ['-c', script], { cwd: folder }).trim().split(/\r?\n/)).toEqual([
    ...Array(3).fill('float16 float16 float32'),
    'float32 float32 float32',
    'float64 float64 float64',
  ]);
});

it.runIf(needsProgram('octave-cli'))(
  'writes a .mat that Octave reads, and reads its permuted pages',
  async () => {
    writeMatrix(path('stack.mat'), STACK, { format: 'bf16' });
    const script = `load stack.mat; printf('%s %d %d %d %d', class(D), size(D), D(2, 3, 4));
    P = permute(cat(3, [1 2 3; 4 5 6], [7 8 9; 10 11 12]), [3 1 2]); save -v7 pages.mat P`;
    expect(octave(script, { cwd: folder })).toBe(`single 3 5 7 ${STACK.data[35 + 2 * 7 + 3]}`);
    const { batch, rows, cols, data, notes } = await readMatrix(path('pages.mat'));
    expect([batch, rows, cols, data.join()]).toEqual([[2], 2, 3, '1,2,3,4,5,6,7,8,9,10,11,12']);
    expect(notes).toEqual([expect.stringContaining('permute(A, [3 1 2])')]);
  },
);

it.each([
  ['no.csv', STACK, 'text holds one matrix, not a stack of 3×5×7'],
  ['no.mat:layer.0', STACK, 'a name in a .mat has a letter'],
  ['no.safetensors:__metadata__', STACK, 'is not __metadata__'],
  ['no.npz:D[0]', STACK, 'leave the slice out'],
  ['no.npy:D', STACK, 'only .npz, .safetensors and .mat'],
  ['no.safetensors', [[1, 1.01]], 'e4m3 does not hold every value'],
  ['no.safetensors', [[1, Infinity]], 'e4m3 does not hold every value'],
])('refuses to write %s', (name, matrix, message) => {
  expect(() => writeMatrix(path(name), matrix, { format: 'e4m3' })).toThrow(message);
  expect(existsSync(path(name.split(':')[0]))).toBe(false);
});

it('refuses before the work a stack as text, and a name whose file would lose another array', async () => {
  await expect(checkOutputFor('D.csv', [undefined, STACK])).rejects.toThrow('text holds one matrix');
  for (const extension of ['npz', 'safetensors', 'mat']) {
    const file = path(`held.${extension}`);
    writeMatrix(`${file}:A`, STACK);
    await expect(checkOutputFor(`${file}:D`, [STACK])).rejects.toThrow('replaced whole, and lose "A"');
    await expect(checkOutputFor(`${file}:A`, [STACK])).resolves.toBeUndefined();
  }
});
