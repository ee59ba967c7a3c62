import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { dot, fromBits, InputError, matrixBytes, readMatrix, toBits } from '../../../host/index.js';
import { scratch } from '../../support/cli.js';
import { mat, npy, refusalOf, rowsOf, safetensors } from './support.js';

const text = (content) => ({ name: 'm.txt', bytes: Buffer.from(content) });
const array = (descr, data) => ({
  name: 'm.npy',
  bytes: npy(`{'descr': '${descr}', 'fortran_order': False, 'shape': (2,), }`, data),
});

it('reads <f1 as e5m2 whatever it is meant for, and says what it took a raw array as', async () => {
  for (const format of ['e4m3', 'fp16', undefined]) {
    const matrix = await readMatrix(array('<f1', [0x3c, 0x42]), { format, bits: true });
    expect([rowsOf(matrix), matrix.notes]).toEqual([[[1, 3]], []]);
  }
  const raw = await readMatrix(array('<V2', [0x80, 0x3f, 0x40, 0x40]), { format: 'bf16' });
  expect([rowsOf(raw), raw.notes]).toEqual([[[1, 3]], [expect.stringMatching(/taken as bf16/)]]);
});

describe('hex words in text', () => {
  it.each([
    ['bf16', '40400000 40000000\n', [[3, 2]]],
    ['bf16', '3e800000', [[0.25]]],
    ['tf32', '3f800000 3fc00000', [[1, 1.5]]],
    [
      'fp16',
      '0x3C00,0x3fc00000\r\n0,00004000',
      [
        [1, 1.5],
        [0, 2],
      ],
    ],
    [
      'fp16',
      'bc00 c000\n3e00 4000',
      [
        [-1, -2],
        [1.5, 2],
      ],
    ],
    ['fp16', 'Words\na;b\n3c00;fc00', [[1, -Infinity]]],
    [
      'bf16',
      ',0,1\n0,3f80,4000\n1,bf80,0000',
      [
        [1, 2],
        [-1, 0],
      ],
    ],
    ['e4m3', '38\t40', [[1, 2]]],
    ['e2m1', '2 7', [[1, 6]]],
    ['fp64', '3ff0000000000000', [[1]]],
  ])('are read in %s from %j, and never silently without bits', async (format, content, rows) => {
    expect(rowsOf(await readMatrix(text(content), { format, bits: true }))).toEqual(rows);
    if (format === 'e2m1') return;
    const said = await readMatrix(text(content), { format }).then(({ notes }) => notes.join(), String);
    expect(said).toMatch(/look like hex words.*--bits/);
  });

  it.each(['1.5,2', '1,2\n3,40', '1000,-2000'])('are not seen in %j', async (content) => {
    const plain = await readMatrix(text(content), { format: 'fp16' });
    expect(plain.notes).toEqual([]);
    const notes = [expect.stringMatching(/read as values/)];
    expect(await readMatrix(text(content), { format: 'fp16', bits: true })).toEqual({ ...plain, notes });
  });

  it.each([
    ['bf16', '3f80 4000\n3f80 3f800001', /m.txt:2: Column 2: .* 1.0000001\d*, which is no bf16 value/],
    ['bf16', '3f80 4g00', /m.txt:1: Column 2: "4g00" is not a word/],
    ['fp16', '15360 16384 0x1', /does not fit the 16 bits/],
    ['fp64', '3f800000', /a word of fp64 has 16/],
    [undefined, '3f800000', /Say which format/],
  ])('are refused in %s from %j', async (format, content, message) => {
    expect(await refusalOf(text(content), { format, bits: true })).toMatch(message);
  });

  it('give a matrix or a refusal, whatever the text', async () => {
    const piece = fc.constantFrom('3f80', '0x', '0', '40400000', 'a', ' ', ',', ';', '\n', '"', '.', 'x');
    const holds = fc.asyncProperty(fc.array(piece), fc.boolean(), async (pieces, bits) => {
      const outcome = await readMatrix(text(pieces.join('')), { format: 'bf16', bits }).catch(
        (error) => error,
      );
      if (!(outcome instanceof InputError)) expect(outcome.data).toHaveLength(outcome.rows * outcome.cols);
    });
    await fc.assert(holds, { seed: 1, numRuns: 2000 });
  });
});

describe('typed fp32 words', () => {
  it.each([
    ['fp16', 16],
    ['bf16', 16],
    ['e5m2', 8],
    ['e4m3', 8],
    ['e3m2', 6],
    ['e2m1', 4],
  ])('give every value of %s, and a word padded with zeros stays itself', (format, width) => {
    const words = Array.from({ length: 2 ** width }, (_, word) => word);
    const values = fromBits(words, format);
    const typed = (list) =>
      toBits(
        Array.from(list, (word) => `0x${word.toString(16).padStart(8, '0')}`),
        format,
      ).bits;
    const back = fromBits(typed(new Uint32Array(Float32Array.from(values).buffer)), format);
    expect(values.findIndex((value, i) => !Object.is(value, back[i]))).toBe(-1);
    expect(typed(words).every((word, i) => word === i)).toBe(true);
  });

  it('serve in binary too, and are refused if they hold no such value', () => {
    const options = { model: 'h100', in: 'e4m3' };
    expect(dot(['0x40400000'], [`0b01${'0'.repeat(30)}`], '0x3f800000', options)).toBe(7);
    expect(() => dot(['0x7f800000'], [1], 0, options)).toThrow(/it is Infinity, which is no e4m3 value/);
    expect(() => dot(['0x3c00'], [1], 0, options)).toThrow(/does not fit the 8 bits of e4m3\./);
  });
});

describe('ordinary files', () => {
  const member = matrixBytes('a.npy', [[1, 2]]);
  const npz = (...names) => zipSync(Object.fromEntries(names.map((name) => [`${name}.npy`, member])));

  it('a .mat whose zlib stream was flushed and never ended', async () => {
    const bytes = mat([1, 2], [1, 2], (element) =>
      deflateSync(element, { finishFlush: constants.Z_SYNC_FLUSH }),
    );
    expect(rowsOf(await readMatrix({ name: 'a.mat', bytes }))).toEqual([[1, 2]]);
    const half = (element) => deflateSync(element.subarray(0, -8), { finishFlush: constants.Z_SYNC_FLUSH });
    expect(await refusalOf({ name: 'a.mat', bytes: mat([1, 2], [1, 2], half) })).toMatch(/ends early/);
  });

  it('a dense .npz with the member names of a sparse one', async () => {
    const names = ['data', 'shape', 'format'];
    expect(rowsOf(await readMatrix({ name: 'a.npz:data', bytes: npz(...names) }))).toEqual([[1, 2]]);
    for (const places of [['indices', 'indptr'], ['row', 'col'], ['offsets'], ['coords']])
      expect(await refusalOf({ name: 'a.npz:data', bytes: npz(...names, ...places) })).toMatch(/sparse/);
  });

  const tensor = { dtype: 'U8', shape: [1, 2], data_offsets: [0, 2] };
  it.each([
    ['safetensors', 'dense/kernel:0', safetensors({ other: tensor, 'dense/kernel:0': tensor }, [1, 2])],
    ['npz', 'w', npz('x', 'w')],
    ['mat', 'A', mat([1, 2], [1, 2])],
  ])('a .%s under any name', async (extension, variable, bytes) => {
    const folder = scratch();
    for (const name of ['checkpoint', 'model.bin', 'wrong.npy', 'at 12:30']) {
      const path = join(folder, name);
      writeFileSync(path, bytes);
      expect(rowsOf(await readMatrix(`${path}:${variable}`))).toEqual([[1, 2]]);
      expect(rowsOf(await readMatrix({ name: `${name}:${variable}`, bytes: readFileSync(path) }))).toEqual([
        [1, 2],
      ]);
      expect(await refusalOf(`${path}:nothing`)).toMatch(/array "nothing"/);
    }
    writeFileSync(join(folder, `hidden.${extension}`), bytes);
    expect((await readMatrix(join(folder, `hidden:${variable}`))).notes[0]).toContain(`hidden.${extension}`);
  });
});

it.each([
  ['c0,c1\n10,20\n', true],
  ['a1,10\nb2,20\n', true],
  ['10,20\n30,c1\n', false],
])('remarks on the words of %j if they may be labels', async (content, remarks) => {
  const { rows, cols, notes } = await readMatrix(text(content), { format: 'e4m3', bits: true });
  expect([rows, cols, notes.some((note) => note.includes('labels'))]).toEqual([2, 2, remarks]);
});
