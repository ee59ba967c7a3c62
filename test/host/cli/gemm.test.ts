import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { gemm, readMatrix, writeMatrix } from '../../../host/index.js';
import { cliPath, scratch, tcemu, tcemuJson } from '../../support/cli.js';
import { needsProgram, root } from '../../support/needs.js';
import { flip, randomRows } from '../api/gemm-support.js';
import { npy, octave, rowsOf } from '../matrix/support.js';

function folderWith(files) {
  const cwd = scratch();
  for (const [name, content] of Object.entries(files)) {
    if (Array.isArray(content)) writeMatrix(join(cwd, name), content);
    else writeFileSync(join(cwd, name), content);
  }
  return cwd;
}

describe('gemm', () => {
  it('passes every flag on to the library', async () => {
    const [a, b, c] = [randomRows(3, 70, 1), randomRows(70, 4, 2), randomRows(3, 4, 3)];
    const cwd = folderWith({ 'A.npy': flip(a), 'B.csv': flip(b), 'C.tsv': c });
    const flags =
      '--alpha -0.3 --beta 2^-2 --transpose-a --transpose-b --input-rounding rd --promote 8 --split-k 2 --epilogue';
    const report = await tcemuJson(
      `gemm A.npy B.csv C.tsv --model h100 --in e4m3,e5m2 --out fp16 ${flags} --reference rounded --against l40s -o D.npy`,
      { cwd },
    );
    const kernel = { alpha: -0.3, beta: 0.25, inputRounding: 'rd', promote: 8, splitK: 2, epilogue: true };
    const d = await gemm(a, b, {
      model: 'h100',
      in: 'e4m3,e5m2',
      out: 'fp16',
      c,
      ...kernel,
      reference: 'rounded',
      against: 'l40s',
    });
    expect(report).toEqual({ ...d.report, seconds: expect.any(Number) });
    expect(rowsOf(await readMatrix(join(cwd, 'D.npy')))).toEqual(rowsOf(d));
    expect(readFileSync(join(cwd, 'D.npy'), 'latin1')).toContain("'<f2'");
  });

  it("reads raw arrays in A's and B's own formats", async () => {
    const raw = npy("{'descr': '|V1', 'fortran_order': False, 'shape': (1,), }", [0x48]);
    const { stdout } = await tcemu('gemm x.npy x.npy --model h100 --in e4m3,e5m2', {
      cwd: folderWith({ 'x.npy': raw }),
    });
    expect(stdout.split('\n')[1].trim()).toBe(String(4 * 8));
  });

  it('tells what was rounded, and saves the worst element as a vector file', async () => {
    const cwd = folderWith({
      'A.csv': 'x,y,z\n1e-9,0,0\n1,2^-13,2^-13\n',
      'B.csv': '1\n0x1.8p-11\n0x1.8p-11\n',
    });
    const { stdout, stderr } = await tcemu(
      'gemm A.csv B.csv --model v100 --against h100 --in fp16 --example w.jsonl',
      { cwd },
    );
    expect(stderr).toMatch(
      /A.csv: The numbers start on line 2.*\nA: 1 of 6 rounded to fp16 \(0 overflowed, 1 became zero\)/,
    );
    expect(stdout).toMatch(
      /1 of 2 elements differ \(50%\).\nThe worst is at row 1, column 0 \(from 0\), 1 ulp apart/,
    );
    expect(JSON.parse(readFileSync(join(cwd, 'w.jsonl'), 'utf8'))).toMatchObject({
      d: '3f800000',
      other: '3f800001',
    });
    expect(await tcemuJson('verify w.jsonl', { cwd })).toMatchObject({ samples: 1, mismatches: 0 });
  });
});

describe('multiword', () => {
  it("writes the paper's plots and data", async () => {
    const cwd = scratch();
    const report = await tcemuJson('multiword --paper --max-n 18', { cwd });
    const read = (name) => readFileSync(join(cwd, 'multiword', name), 'utf8');
    expect(readdirSync(join(cwd, 'multiword')).sort().join(' ')).toBe(
      'bf16.csv bf16.svg e5m2.csv e5m2.svg fp16.csv fp16.svg report.json',
    );
    expect(JSON.parse(read('report.json'))).toEqual(report);
    expect(read('e5m2.svg').match(/>\d words?</g)).toEqual(['>1 word<', '>4 words<', '>6 words<']);
    expect(read('bf16.csv').trim().split('\n')).toHaveLength(1 + 9 * 2);
  });

  it('writes the product of own matrices', async () => {
    const cwd = folderWith({ 'A.npy': [[1 + 2 ** -20]], 'B.npy': [[3]] });
    const { stdout } = await tcemu('multiword A.npy B.npy --model h100 --in fp16 --words 2 -o C.csv', {
      cwd,
    });
    expect(stdout).toContain('Wrote C.csv');
    expect(Number(readFileSync(join(cwd, 'C.csv'), 'utf8'))).toBe(3 + 3 * 2 ** -20);
  });
});

it.each([
  ['gemm A.csv A.csv -o D.csv', /A is 1×2 and B is 1×2/],
  ['gemm ragged.csv A.csv -o D.csv', /ragged.csv:2:/],
  ['gemm cut.npy A.csv -o D.csv', /cut.npy: The file is cut/],
  ['gemm A.csv A.csv --transpose-b -o D.h5', /\.npy, \.csv/],
  ['gemm A.csv A.csv --transpose-b -o absent/D.csv', /Cannot write absent\/D.csv/],
  ['gemm A.csv A.csv --transpose-b --example w.jsonl -o D.csv', /needs --against/],
  ['multiword A.csv -o D.csv', /Give two files/],
  ['multiword A.csv A.csv -o D.csv', /one count in --words/],
  ['multiword -o D.csv', /not a folder/],
  ['multiword --paper', /model does not go with/],
])('refuses %s and leaves the output alone', async (command, message) => {
  const files = {
    'A.csv': '1,2\n',
    'ragged.csv': '1,2\n3\n',
    'cut.npy': npy('{').subarray(0, 9),
    'D.csv': 'old',
  };
  const cwd = folderWith(files);
  const { status, stdout, stderr } = await tcemu(`${command} --model h100 --in fp16`, { cwd });
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
  expect(readdirSync(cwd).sort()).toEqual(Object.keys(files).sort());
  expect(readFileSync(join(cwd, 'D.csv'), 'utf8')).toBe('old');
});

describe('the recipe of docs/gemm.md', () => {
  const page = readFileSync(join(root, 'docs/gemm.md'), 'utf8');
  const blocks = (language) =>
    page
      .split(`\`\`\`${language}\n`)
      .slice(1)
      .map((rest) => rest.split('```')[0]);

  function withTcemu(files) {
    const cwd = folderWith(files);
    mkdirSync(join(cwd, 'bin'));
    writeFileSync(join(cwd, 'bin/tcemu'), `#!/bin/sh\nexec "${process.execPath}" "${cliPath}" "$@"\n`, {
      mode: 0o755,
    });
    return { cwd, env: { ...process.env, PATH: join(cwd, 'bin') + delimiter + process.env.PATH } };
  }

  it.runIf(needsProgram('octave-cli'))('works in Octave, to the last bit', () => {
    const [definition, example] = blocks('matlab');
    const exact =
      "X = [pi, Inf; NaN, -1e-300]; disp(isequaln(tcgemm(X(:), 1, '--model a100 --in fp64'), X(:)))";
    const refusal = "try, tcgemm(X, 1, '--model a100 --in fp16'); catch e, disp(e.message); end";
    const output = octave([example, exact, refusal].join('\n'), withTcemu({ 'tcgemm.m': definition }));
    expect(output).toMatch(/^1\n1\ntcemu: A is 2×2 and B is 1×1/);
  });
});
