// The public surface. A line may be added to fixtures/surface.txt, but none may change or go.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commandNames, scratch, start, tcemu, tcemuJson } from '../support/cli.js';
import { root } from '../support/needs.js';

const PAIR = '--model h100 --against a100 --in fp16';
const REPORTS = {
  sweep: `sweep ${PAIR} -n 100 --shard 0/1 -o part.json`,
  merge: 'merge part.json',
  sample: 'sample --model a100 --in fp16 -n 50',
  'sample -o': 'sample --model a100 --in fp16 -n 50 -o rows.jsonl',
  verify: 'verify rows.jsonl --model h100',
  dot: `dot ${PAIR} --a 1,2^-13 --b 1,-2^-12 --explain`,
  hunt: `hunt ${PAIR}`,
  plan: `plan ${PAIR} -n 20`,
  table: 'table -n 10',
  gemm: `gemm m.csv m.csv m.csv ${PAIR} --against v100 --example worst.jsonl`,
  'gemm --like': 'gemm m.csv m.csv --model h100 --in e4m3 --like torch --split-k 2 -o d.npy',
  match: 'match m.csv m.csv d.npy --in e4m3 --model h100 --split-k 2 --k-tile 128 --slices 1 --promote 128',
  'match, unmatched': 'match m.csv m.csv m.csv --in bf16 --model h100 --split-k 1 --slices 1',
  multiword: 'multiword m.csv m.csv --model h100 --in fp16 --words 2',
  probe: 'probe --model a100 --in bf16',
  fit: 'fit rows.jsonl',
  slurm: `slurm ${PAIR} --shards 2 --print`,
  models: 'models --model h100',
  engines: 'engines',
  'dot, scaled': 'dot --model b200 --in mxfp4 --scale-kind mxf8f6f4 --sparse --a 1,0 --b 2,3 --explain',
  'sweep, two vendors': 'sweep --model h100 --against mi300 --in fp16 --ensemble bits -n 50',
  'dot, two vendors': 'dot --model h100 --against mi300 --in e4m3 --a 1 --b 1',
  'gemm, two vendors': 'gemm m.csv m.csv --model h100 --against mi300 --in e4m3',
  'gemm, scaled': 'gemm m.csv m.csv --model b200 --in nvfp4',
};

function keyPaths(value, path) {
  if (Array.isArray(value)) return [path, ...value.flatMap((item) => keyPaths(item, path))];
  if (typeof value !== 'object' || value === null) return [path];
  return Object.entries(value).flatMap(([key, item]) => keyPaths(item, `${path}.${key}`));
}

async function exportsOf(entry) {
  const script = `console.log(Object.keys(await import(${JSON.stringify(join(root, entry))})).join(' '))`;
  return (await start(process.execPath, ['--input-type=module', '-e', script]).done).stdout.trim();
}

test('exports, flags and report keys stay as they are', async () => {
  const values = await exportsOf('dist/index.js');
  expect(await exportsOf('dist/browser/index.js')).toBe(values);
  const declared = readFileSync(join(root, 'dist/types/host/index.d.ts'), 'utf8');
  const names = [...declared.matchAll(/\{(.*?)\}/g)].flatMap(([, list]) => list.match(/\b(?!type\b)\w+/g));
  const types = names.filter((name) => !values.split(' ').includes(name));
  const lines = [
    ...values.split(' ').map((name) => `export ${name}`),
    ...types.sort().map((name) => `type ${name}`),
  ];

  // The help may order its commands as it likes, and the pinned lines stay where they are.
  const pinned = readFileSync(join(root, 'test/host/fixtures/surface.txt'), 'utf8');
  const place = (command) => pinned.indexOf(`flag ${command} `) >>> 0;
  for (const command of (await commandNames()).sort((x, y) => place(x) - place(y))) {
    const { stdout } = await tcemu([command, '--help']);
    for (const [, flag] of stdout.matchAll(/^ {2}(?!-h,)(-.*?)(?: {2}|$)/gm))
      lines.push(`flag ${command} ${flag}`);
  }

  const cwd = scratch();
  writeFileSync(join(cwd, 'm.csv'), '0.1,-7,300\n0.003,1.1,5\n-40,0.7,0.09\n');
  for (const [name, command] of Object.entries(REPORTS)) {
    const report = await tcemuJson(command, { cwd });
    // That of dot is a vector row, which has version 2 if it is scaled.
    expect(report.version).toBe(name === 'dot, scaled' ? 2 : 1);
    lines.push(...[...new Set(keyPaths(report, name))].sort().map((path) => `key ${path}`));
  }
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('fixtures/surface.txt');
});
