import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { gemm, readMatrix, writeMatrix } from '../../../host/index.js';
import { needsProgram } from '../../support/needs.js';
import { findPython, needsPython, octave, refusalOf, rowsOf, run, sharedFolder } from './support.js';

const WHOLE = [
  [1, 2, 3],
  [4, 5, 100],
];
const REAL = [
  [1.5, -2.25, 3],
  [0.125, Infinity, -6],
];
const AWKWARD = [
  [0.1, -0, Number.NaN],
  [-Infinity, 5e-324, 1e21],
];

const python = findPython();
const folder = sharedFolder();
const path = (name) => join(folder, name);
const read = async (name, options) => rowsOf(await readMatrix(path(name), options));

describe.runIf(needsPython(python))('files of NumPy and SciPy', () => {
  beforeAll(() => void run(python, [join(import.meta.dirname, 'write_files.py')], { cwd: folder }));

  it.each('f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8'.split(' '))(
    'reads %s in each byte order and layout',
    async (code) => {
      const expected = { f: REAL, i: WHOLE.map((row) => row.map((value) => -value)), u: WHOLE }[code[0]];
      for (const variant of ['little-C', 'little-F', 'big-C', 'big-F'])
        expect(await read(`${code}-${variant}.npy`)).toEqual(expected);
    },
  );

  it.each(
    'version2.npy version3.npy batch.npy two.npz:A packed.npz:A zip64.npz:A one.npz plain.mat:A packed.mat:A packed.mat:single spaced.txt commas.csv'.split(
      ' ',
    ),
  )('reads %s', async (name) => {
    expect(await read(name)).toEqual(REAL);
  });

  it.each([
    ['plain.mat:B', {}, WHOLE],
    ['two.npz', { variable: 'B' }, WHOLE],
    [
      'bool.npy',
      {},
      [
        [0, 0, 1],
        [1, 1, 1],
      ],
    ],
    ['scalar.npy', {}, [[7]]],
    ['vector.npy', {}, [[0, 1, 2]]],
    ['raw2.npy', { format: 'bf16' }, [[1, -3]]],
    ['raw1.npy', { format: 'e4m3' }, [[1, -448]]],
    ['patterns.npy', { format: 'bf16', bits: true }, [[1, -3]]],
    ['patterns.npy', { format: 'bf16' }, [[16256, -16320]]],
  ])('reads %s with %j', async (name, options, expected) => {
    expect(await read(name, options)).toEqual(expected);
  });

  it.each(['large.npz', 'large.mat'])('reads %s', async (name) => {
    const { rows, cols, data } = await readMatrix(path(name));
    expect([rows, cols, data.findIndex((value, i) => value !== ((i * i) % 65521) / 8)]).toEqual([
      700, 450, -1,
    ]);
  });

  const inBf16 = async (name) =>
    gemm([[1]], await readMatrix(path(name), { format: 'bf16' }), { model: 'h100', in: 'bf16' });

  it('rounds an int64 once, though binary64 would put it on a tie', async () => {
    expect((await inBf16('huge-integer.npy')).data[0]).toBe(2 ** 62 + 2 ** 55);
    const wide = await readMatrix(path('huge-integer.npy'), { format: 'fp64' });
    expect([wide.data[0], wide.notes[0]]).toEqual([
      2 ** 62 + 2 ** 54,
      expect.stringContaining('1 of 1 values were rounded'),
    ]);
  });

  it.runIf(process.arch === 'x64' && process.platform !== 'win32')(
    "rounds x86's long double once",
    async () => {
      expect([...(await inBf16('long.npy')).data]).toEqual([1 + 2 ** -7, -3, 0, Infinity]);
    },
  );

  it.each([
    ['complex.npy', /is complex/],
    ['object.npy', /pickled/],
    ['pickle.npy', /pickle/],
    ['strings.npy', /dtype is "<U1"/],
    ['fields.npy', /named fields/],
    ['empty.npy', /empty \(0×3\)/],
    ['raw1.npy', /1-byte bit patterns, but bf16 has 16 bits/],
    ['two.npz', /2 arrays: A, B. Choose one as FILE:NAME/],
    ['two.npz:C', /Unknown array "C"/],
    ['sparse.npz', /sparse/],
    ['packed.mat:z', /is complex/],
    ['packed.mat:s', /a struct/],
    ['plain.mat:sp', /sparse/],
    ['plain.mat:text', /is text/],
    ['level4.mat', /level 4/],
    ['market.mtx', /Matrix Market/],
    ['absent.npy', /^Cannot read .*no such file/],
  ])('refuses %s', async (name, message) => {
    expect(await refusalOf(path(name), { format: 'bf16' })).toMatch(message);
  });

  it('writes files that NumPy reads back exactly', () => {
    for (const name of ['out.npy', 'out.csv', 'out.tsv', 'out.txt']) writeMatrix(path(name), AWKWARD);
    writeMatrix(path('out32.npy'), { rows: 1, cols: 2, data: Float32Array.of(0.1, -2) });
    writeMatrix(path('out16.npy'), REAL, { format: 'fp16' });
    const script = `import numpy as np
for d in np.load('out.npy'), np.loadtxt('out.csv', delimiter=','), np.loadtxt('out.tsv'), np.loadtxt('out.txt'): print(d.tolist())
for d in np.load('out32.npy'), np.load('out16.npy'): print(d.dtype, d.tolist())`;
    expect(run(python, ['-c', script], { cwd: folder }).trim().split('\n')).toEqual([
      ...Array(4).fill('[[0.1, -0.0, nan], [-inf, 5e-324, 1e+21]]'),
      'float32 [[0.10000000149011612, -2.0]]',
      'float16 [[1.5, -2.25, 3.0], [0.125, inf, -6.0]]',
    ]);
  });
});

describe.runIf(needsProgram('octave-cli'))('files of Octave', () => {
  beforeAll(() => {
    const script = `A = [1.5 -2.25 3; 0.125 Inf -6]; S = single(A); B = uint8([1 2 3; 4 5 100]); L = B > 2; c = {1}; R = 1:3;
      save -v6 v6.mat c S A B L R; save -v7 v7.mat c S A B L R; save -ascii -double ascii.txt A; save -text text.mat A;
      save -text texts.mat A S; save -binary binary.mat A; csvwrite('octave.csv', A);`;
    octave(script, { cwd: folder });
  });

  it.each(['v6.mat:A', 'v7.mat:A', 'v6.mat:S', 'v7.mat:S', 'ascii.txt', 'text.mat', 'octave.csv'])(
    'reads %s',
    async (name) => {
      expect(await read(name)).toEqual(REAL);
    },
  );

  it.each(['v6', 'v7'])('reads integers, logicals and ranges from %s', async (version) => {
    expect(await read(`${version}.mat:B`)).toEqual(WHOLE);
    expect(await read(`${version}.mat:L`)).toEqual([
      [0, 0, 1],
      [1, 1, 1],
    ]);
    expect(await read(`${version}.mat:R`)).toEqual([[1, 2, 3]]);
  });

  it.each([
    ['texts.mat', /Octave's own text format/],
    ['binary.mat', /Octave's own binary format/],
    ['v7.mat:c', /cell array/],
  ])('refuses %s', async (name, message) => {
    expect(await refusalOf(path(name))).toMatch(message);
  });
});

it('writes nothing where a value would change, or the format is unknown', () => {
  expect(() => writeMatrix(path('no.npy'), AWKWARD, { format: 'fp16' })).toThrow(
    'fp16 does not hold every value',
  );
  expect(() => writeMatrix(path('no.h5'), AWKWARD)).toThrow('.npy, .csv, .tsv or .txt');
  expect(['no.npy', 'no.h5'].map(path).filter(existsSync)).toEqual([]);
});
