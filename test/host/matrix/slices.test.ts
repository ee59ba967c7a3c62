import { appendFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { joinLists } from '../../../host/cli/shells.js';
import { InputError, matrixBytes, readMatrix, writeMatrix } from '../../../host/index.js';
import { Mt19937 } from '../../../src/data/sampling/mt19937.js';
import {
  findPython,
  latin1,
  needsPython,
  refusalOf,
  rowsOf,
  run,
  safetensors,
  sharedFolder,
} from './support.js';

const python = findPython();
const folder = sharedFolder();
const path = (name) => join(folder, name);
const CUBE = { batch: [2], rows: 3, cols: 4, data: Float32Array.from({ length: 24 }, (_, i) => i) };
const valuesIn = async (file) => [...(await readMatrix(file)).data];

describe.runIf(needsPython(python))("NumPy's own slicing", () => {
  let cases = {};
  beforeAll(() => {
    cases = JSON.parse(run(python, [join(import.meta.dirname, 'write_slices.py')], { cwd: folder }));
  });

  it.each(['.npy', '-fortran.npy', '.npz:x', '-packed.npz', '.mat:x', '-packed.mat'])(
    'is matched in %s',
    async (ending) => {
      for (const [name, list] of Object.entries(cases)) {
        // A .mat has no array of one dimension.
        if (name === 'line' && ending.includes('mat')) continue;
        for (const [i, { text, shape, digest }] of list.entries()) {
          const file = path(`${name}${ending}[${i % 2 ? text : text.replaceAll(',', ' ')}]`);
          if (!shape) {
            expect(await refusalOf(file)).toMatch(/is empty|is outside/);
            continue;
          }
          const { batch = [], rows, cols, vector = false, data } = await readMatrix(file);
          const leading = shape.slice(0, -2);
          expect([text, batch, rows, cols, vector]).toEqual([
            text,
            leading.some((side) => side > 1) ? leading : [],
            ...[1, 1, ...shape].slice(-2),
            shape.length === 1,
          ]);
          expect(
            data.reduce((sum, value, j) => sum + ((value * ((j % 1009) + 1)) % 65521), 0),
            text,
          ).toBe(digest);
        }
      }
    },
  );
});

it('gives random text a slice of the array or a short refusal', async () => {
  const random = new Mt19937(12);
  const pieces = [
    '0',
    '1',
    '2',
    '-1',
    ':',
    ':',
    ',',
    ',',
    ' ',
    '...',
    '.',
    '-',
    '+',
    'x',
    '\n',
    '9'.repeat(400),
  ];
  const bytes = matrixBytes('a.npy', CUBE);
  let read = 0;
  for (let trial = 0; trial < 4000; trial++) {
    const text = Array.from({ length: random.next() % 7 }, () => pieces[random.next() % pieces.length]).join(
      '',
    );
    const name = `a.npy[${text}]`;
    const outcome = await readMatrix({ name, bytes }).catch((error) => error);
    if (outcome instanceof Error) {
      if (!(outcome instanceof InputError)) throw outcome;
      expect(outcome.message.slice(name.length)).toMatch(/^: [^\n]{10,250}$/);
      continue;
    }
    const { batch = [1], rows, cols, data } = outcome;
    expect(new Set(data.filter((value) => CUBE.data.includes(value))).size, text).toBe(
      batch[0] * rows * cols,
    );
    read++;
  }
  expect(read).toBeGreaterThan(300);
});

it.each([
  ['[2]', 'Index 2 is outside dimension 0 of the array, which is 2×3×4'],
  ['[0,0,0,0]', 'too many indices (4)'],
  ['[::0]', 'The step of "::0" is 0'],
  ['[...,...]', 'only one "..."'],
  ['[0,2:1]', 'The slice is empty (0×4)'],
  ['[0,,1]', '"" is no index'],
  ['[1.5]', '"1.5" is no index'],
])('refuses %s', async (slice, message) => {
  expect(await refusalOf({ name: `a.npy${slice}`, bytes: matrixBytes('a.npy', CUBE) })).toContain(message);
});

it('takes a file or an array that is really named with brackets first', async () => {
  writeMatrix(path('named.npy'), CUBE);
  writeFileSync(path('named.npy[0]'), '7');
  expect(await valuesIn(path('named.npy[0]'))).toEqual([7]);
  expect(await valuesIn(path('named[1,0]'))).toEqual([12, 13, 14, 15]);
  const bytes = zipSync({ 'x.npy': matrixBytes('a.npy', CUBE), 'x[0].npy': matrixBytes('a.npy', [[8, 9]]) });
  for (const name of ['both.npz', 'bare']) {
    writeFileSync(path(name), bytes);
    for (const fileOf of [path, (given) => ({ name: given, bytes })]) {
      expect(await valuesIn(fileOf(`${name}:x[0]`))).toEqual([8, 9]);
      expect(await valuesIn(fileOf(`${name}:x[0][0, 1:]`))).toEqual([9]);
      expect(await valuesIn(fileOf(`${name}:x[1,:,0]`))).toEqual([12, 16, 20]);
    }
  }
  expect(await valuesIn({ name: 'table[1]', bytes: latin1('1,2\n3,4') })).toEqual([1, 2, 3, 4]);
  expect(await valuesIn({ name: 'table.csv[::-1,1]', bytes: latin1('1,2\n3,4') })).toEqual([4, 2]);
});

it('finds damage outside the slice of a small member', async () => {
  const bytes = Buffer.from(matrixBytes('a.npz', CUBE));
  bytes[bytes.lastIndexOf('PK\x07\x08') - 1] ^= 1;
  expect(await refusalOf({ name: 'a.npz[0]', bytes })).toContain('checksum is wrong');
});

it.each([0, 1])('skips through a large member that is packed at level %i', async (level) => {
  const data = new Float32Array(5 << 20);
  [data[1], data[data.length - 1]] = [3, 4];
  const bytes = zipSync({ 'x.npy': matrixBytes('a.npy', { rows: 5, cols: 1 << 20, data }) }, { level });
  expect(await valuesIn({ name: 'a.npz[0,:2]', bytes })).toEqual([0, 3]);
  expect(await valuesIn({ name: 'a.npz[::4,-1]', bytes })).toEqual([0, 4]);
});

describe('a tensor of 8 GiB', () => {
  const size = 2 ** 33;
  const header = safetensors(
    { w: { dtype: 'BF16', shape: [4, 2 ** 15, 2 ** 15], data_offsets: [0, size] } },
    [],
  );
  afterEach(() => void vi.unstubAllGlobals());

  // NTFS would write out all the zeros.
  it.skipIf(process.platform === 'win32')('is sliced on the disk', async () => {
    writeFileSync(path('huge.safetensors'), header);
    truncateSync(path('huge.safetensors'), header.length + size - 4);
    appendFileSync(path('huge.safetensors'), Buffer.from('803f40c0', 'hex'));
    expect(rowsOf(await readMatrix(path('huge.safetensors:w[2:,-1,-2:]')))).toEqual([
      [0, 0],
      [1, -3],
    ]);
    expect(await refusalOf(path('huge.safetensors:w[3]'))).toContain(
      'The slice is 32768×32768, past the limit',
    );
  });

  it("is sliced as a worker's Blob, of which little more than the slice is read", async () => {
    let read = 0;
    vi.stubGlobal(
      'FileReaderSync',
      class {
        readAsArrayBuffer([start, end]) {
          read += end - start;
          return Uint8Array.from({ length: end - start }, (_, i) => header[start + i] ?? 0x40).buffer;
        }
      },
    );
    const bytes = {
      size: header.length + size,
      slice: (...ends) => ends,
      arrayBuffer: () => expect.unreachable(),
    };
    const { rows, cols, data } = await readMatrix({ name: 'm.safetensors:w[3,:128,64:128]', bytes });
    expect([rows, cols, new Set(data)]).toEqual([128, 64, new Set([3])]);
    expect(read).toBeLessThan(128 * 64 * 2 + 2000);
  });
});

it('reads a Blob outside a worker', async () => {
  expect(await valuesIn({ name: 'a.mat:D[1,2]', bytes: new Blob([matrixBytes('a.mat', CUBE)]) })).toEqual([
    20, 21, 22, 23,
  ]);
});

it.each([
  ['a.npz:x[3 0:128] b.npy[: -1 ...] --bits', 'a.npz:x[3,0:128] b.npy[:,-1,...] --bits'],
  ['a.npy[3, 4] --c=b.npy[0 1]', 'a.npy[3,4] --c=b.npy[0,1]'],
  ['a.npy[3 4 b.npy[0]', 'a.npy[3 4 b.npy[0]'],
])('joins the words of the slices in %s', (given, joined) => {
  expect(joinLists(given.split(' '))).toEqual(joined.split(' '));
});
