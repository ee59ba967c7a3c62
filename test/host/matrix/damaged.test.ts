import { deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { InputError, matrixBytes, readMatrix } from '../../../host/index.js';
import { Mt19937 } from '../../../src/data/sampling/mt19937.js';
import { latin1, mat, npy, refusalOf, rowsOf, safetensors } from './support.js';

const ROWS = [
  [1, 2, 3],
  [4, 5, 6],
];
const BY_COLUMNS = [1, 4, 2, 5, 3, 6];
const tensor = (dtype, shape, length) => ({ t: { dtype, shape, data_offsets: [0, length] } });
const header = (shape, descr = '<f8') => `{'descr': '${descr}', 'fortran_order': False, 'shape': ${shape}, }`;
const zip = (member, level) => Buffer.from(zipSync({ 'A.npy': member }, { level, mtime: new Date(2020, 0) }));

const SAMPLES = {
  'a.npy': matrixBytes('a.npy', ROWS),
  'stored.npz': zip(matrixBytes('a.npy', ROWS), 0),
  'deflated.npz': zip(matrixBytes('a.npy', ROWS), 6),
  'a.safetensors': safetensors(tensor('U8', [2, 3], 6), ROWS.flat()),
  'plain.mat': mat([2, 3], BY_COLUMNS),
  'deflated.mat': mat([2, 3], BY_COLUMNS, deflateSync),
};

it.each([
  ['F16', [0x00, 0x3c, 0x01, 0x80], [1, -(2 ** -24)]],
  ['BF16', [0x80, 0x3f, 0x80, 0xff], [1, -Infinity]],
  ['F8_E4M3', [0x7e, 0x7f], [448, Number.NaN]],
  ['F8_E5M2', [0x7b, 0x7c], [57344, Infinity]],
  ['F32', new Uint8Array(Float32Array.of(1.5, -2).buffer), [1.5, -2]],
  ['F64', new Uint8Array(Float64Array.of(0.1, -2).buffer), [0.1, -2]],
  ['I64', new Uint8Array(BigInt64Array.of(5n, -2n).buffer), [5, -2]],
])('reads a %s tensor by name, at an odd offset', async (dtype, data, values) => {
  const tensors = {
    __metadata__: {},
    ...tensor('U8', [1], 1),
    'layer.0/w': { dtype, shape: [1, 2], data_offsets: [1, 1 + data.length] },
  };
  const bytes = safetensors(tensors, [9, ...data]);
  expect(rowsOf(await readMatrix({ name: 'm.safetensors:layer.0/w', bytes }, { format: 'e2m1' }))).toEqual([
    values,
  ]);
});

describe.each(Object.entries(SAMPLES))('%s', (name, bytes) => {
  it('is read whole, and refused wherever it is cut', async () => {
    expect(rowsOf(await readMatrix({ name, bytes }))).toEqual(ROWS);
    for (let length = 0; length < bytes.length; length++)
      await refusalOf({ name, bytes: bytes.subarray(0, length) });
  });
});

const TEXTS = {
  'a.csv': latin1('title\r\n"x","y"\r\n"1,234.5",-2e3\r\n# note\r\ninf,0x1.8p3\r\n'),
  'b.csv': latin1('sep=;\n;a;b\nr1;1,5;2\nr2;3.000,25;4D1\n'),
  'c.txt': Buffer.from('\ufeff 1 2\t2^-3\n 4 5 6\n', 'utf16le'),
};

it.each(Object.entries({ ...SAMPLES, ...TEXTS }))(
  '%s with random damage gives a matrix or a short refusal',
  async (name, original) => {
    const random = new Mt19937(8);
    const below = (count) => random.next() % count;
    const hasChecksum = /npz|deflated/.test(name);
    let refusals = 0;
    for (let trial = 0; trial < 3000; trial++) {
      const list = [...original];
      for (let edits = 1 + below(3); edits > 0; edits--) {
        const byte = () => [0, 255, below(256), list[below(list.length)], 48 + below(10)][below(5)];
        const count = [1, 1, 4][below(3)];
        list.splice(below(list.length), below(4) ? count : below(3), ...Array(count).fill(byte()));
      }
      const outcome = await readMatrix({ name, bytes: Uint8Array.from(list) }, { format: 'e4m3' }).catch(
        (error) => error,
      );
      if (outcome instanceof Error) {
        if (!(outcome instanceof InputError)) throw outcome;
        expect(outcome.message).toMatch(/^[^\n]{10,300}$/);
        refusals++;
      } else if (hasChecksum) expect(rowsOf(outcome)).toEqual(ROWS);
      else expect(outcome.data).toHaveLength(outcome.rows * outcome.cols);
    }
    expect(refusals).toBeGreaterThan(500);
  },
);

function claiming(archive, size) {
  archive.writeUInt32LE(size, archive.lastIndexOf('PK\x01\x02') + 24);
  return archive;
}

it.each([
  ['a.npy', /past the limit of 268435456 elements/, npy(header('(1000000, 1000000)'))],
  [
    'a.npy',
    /claims 2048000000 more bytes where at most 3 are left/,
    npy(header('(16000, 16000)'), [1, 2, 3]),
  ],
  ['a.npy', /header claims 4294967295 bytes/, latin1('\x93NUMPY\x02\0\xff\xff\xff\xff')],
  ['a.npy', /does not give a dtype/, npy(header('(-1, 2)'))],
  ['a.npy', /2 bytes follow/, npy(header('(1,)', '|u1'), [1, 2, 3])],
  ['a.npy', /not in x86's layout/, npy(header('(1,)', '<f16'), [...Array(14).fill(0), 0xff, 0x3f])],
  ['a.npz', /claims 2048000000 more bytes/, zip(npy(header('(16000, 16000)')), 6)],
  ['a.npz', /claims 4000000000 more bytes/, claiming(zip(npy(header('(16000, 16000)')), 6), 4e9)],
  ['a.npz', /ends early/, claiming(zip(npy(header('(30, 30)')), 6), 8000)],
  ['a.npz', /20000000 bytes follow/, zip(npy(header('(1,)'), new Uint8Array(2e7 + 8)), 1)],
  ['a.xlsx', /save it as CSV/, zipSync({ 'xl/workbook.xml': latin1('x') })],
  ['a.pt', /pickled PyTorch/, zipSync({ 'a/data.pkl': latin1('x') })],
  ['a.safetensors', /header claims 4294967295 bytes/, latin1('\xff\xff\xff\xff\0\0\0\0{}')],
  ['a.safetensors', /has 2 bytes, but its shape needs 8/, safetensors(tensor('F16', [2, 2], 2), [0, 0])],
  ['a.safetensors', /claims 200000000 more bytes/, safetensors(tensor('F16', [1e4, 1e4], 2e8), [0, 0])],
  ['a.safetensors', /dtype "F8_E3M4"/, safetensors(tensor('F8_E3M4', [1], 1), [0])],
  ['a.mat', /does not fit its shape/, mat([16000, 16000], [1], deflateSync)],
  ['a.mat', /v7\.3/, latin1(`${'MATLAB 7.3 MAT-file'.padEnd(124)}\0\x02IM${'\0'.repeat(384)}\x89HDF`)],
])('refuses %s with %s', async (name, message, bytes) => {
  expect(await refusalOf({ name, bytes })).toMatch(message);
});
