import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readMatrix, writeMatrix } from '../../../host/index.js';
import { optionWords } from '../../../src/jobs/gemm/schedule.js';
import { libraryProducts } from '../../conformance/library-products.js';
import { scratch, tcemu, tcemuJson } from '../../support/cli.js';
import { needsData } from '../../support/needs.js';

function folder() {
  const cwd = scratch();
  const files = {
    'A.csv': [
      [1.1, 2],
      [3, 4],
    ],
    'rows.csv': [[2], [4]],
    'three.csv': [[1, 2, 3]],
  };
  for (const [name, rows] of Object.entries(files)) writeMatrix(join(cwd, name), rows);
  return cwd;
}

describe.runIf(needsData())("libraries' products", () => {
  it.each(libraryProducts())('$file comes from one command', async ({ path, options }) => {
    const output = join(scratch(), 'D.npy');
    const words = optionWords({ ...options, bits: true, engine: 'wasm', reference: 'none', output });
    const { status, stderr } = await tcemu(['gemm', `${path}:a`, `${path}:b`, ...words]);
    expect(status, stderr).toBe(0);
    const { data: actual } = await readMatrix(output);
    const { data: d } = await readMatrix(`${path}:d`, { format: options.store, bits: true });
    expect([actual.length, d.findIndex((value, i) => !Object.is(value, actual[i]))]).toEqual([d.length, -1]);
  });
});

it.each(['gemm', 'multiword'])('%s prints what --like stands for, and reads scales', async (command) => {
  const cwd = folder();
  const words = command === 'gemm' ? '' : ' --words 1';
  const flags = `--model h100 --in e4m3 --like torch --scale-a rows.csv --scale-b 2^-1 --store fp16${words}`;
  const { stderr } = await tcemu(`${command} A.csv A.csv ${flags} -o D.npy`, { cwd });
  expect(stderr).toMatch(
    /--like torch stands for --promote 128 --k-tile 128 --epilogue.*\n.*12 cuBLASLt.*\n.*number of splits/,
  );
  expect([...(await readMatrix(join(cwd, 'D.npy'))).data]).toEqual([7.265625, 10.25, 30.75, 44]);
});

it('remarks on stderr and in the report', async () => {
  const command = 'gemm A.csv A.csv --model a100 --in tf32';
  const { remarks } = await tcemuJson(command, { cwd: folder() });
  expect(remarks).toEqual([expect.stringContaining('--input-rounding rne')]);
  expect((await tcemu(command, { cwd: folder() })).stderr).toContain(remarks[0]);
});

it.each([
  ['gemm A.csv A.csv --out bf16', /--store bf16/],
  ['gemm A.csv A.csv --alpha 2 --scale-a 3', /both set α/],
  ['gemm A.csv A.csv --slices 2', /--k-tile must be a multiple/],
  ['gemm A.csv A.csv --scale-d 2', /only before an fp8 store/],
  ['gemm A.csv A.csv --scale-a three.csv', /scale of A has 3 values/],
  ['gemm A.csv A.csv --scale-b absent.npy', /absent.npy/],
  ['gemm A.csv A.csv three.csv', /C is 1×3/],
  ['multiword A.csv A.csv --split-k 2 --reduce serial --store fp16', /beyond its range/],
])('%s exits with 2 and the cause', async (command, cause) => {
  const { status, stdout, stderr } = await tcemu(`${command} --model h100 --in bf16`, { cwd: folder() });
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(cause)]);
});
