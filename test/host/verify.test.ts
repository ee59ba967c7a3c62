import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fromBits, sample, toBits, verify } from '../../host/index.js';
import { LIMITS } from '../../src/base/limits.js';
import { scratch, tcemu } from '../support/cli.js';

async function rowsOf(options) {
  const rows = [];
  for await (const row of sample({ ensemble: 'normal', samples: 20, ...options })) rows.push(row);
  return rows;
}

const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

/** The files of a capture set, by name. */
async function captureFiles(gpu, options) {
  const rows = await rowsOf(options);
  const { in: input, out } = rows[0];
  const widened = (words, format) => [
    ...toBits(
      fromBits(
        words.map((word) => Number.parseInt(word, 16)),
        format,
      ),
      'fp32',
    ).bits,
  ];
  const hex = (key) =>
    rows.map((row) =>
      widened(row[key], input)
        .map((word) => `${word.toString(16).padStart(8, '0')} `)
        .join(''),
    );
  const binary = (key) =>
    widened(
      rows.map((row) => row[key]),
      out,
    ).map((word) => word.toString(2).padStart(32, '0'));
  const files = {
    [`a_${gpu}_${input}`]: hex('a'),
    [`b_${gpu}_${input}`]: hex('b'),
    [`c_${gpu}_fp32`]: binary('c'),
    [`d_${gpu}_${out}`]: binary('d'),
  };
  return Object.fromEntries(
    Object.entries(files).map(([name, lines]) => [`${name}.txt`, `${lines.join('\n')}\n`]),
  );
}

function folderOf(files, folder = scratch()) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

const A100 = await captureFiles('A100', { model: 'a100', in: 'fp16' });
const ROWS = await rowsOf({ model: 'h100', in: 'bf16' });

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each(
  Object.entries({
    'Windows line ends': (text) => text.replaceAll('\n', '\r\n'),
    'old Mac line ends': (text) => text.replaceAll('\n', '\r'),
    'a byte-order mark': (text) => `\ufeff${text}`,
    'UTF-16': (text) => utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`),
    'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
    'UTF-16 with no mark': utf16,
    'blank lines': (text) => `\n \n${text.replace('\n', '\n\n\t\n')}\n\n`,
    'no last line end': (text) => text.trimEnd(),
    'upper-case hex': (text) => text.replace(/\b[\da-f]{4,8}\b/g, (word) => word.toUpperCase()),
  }),
)('%s change nothing', async (_, change) => {
  const files = Object.entries({ ...A100, 'rows.jsonl': jsonLines(ROWS) }).map(([name, text]) => [
    name,
    change(text),
  ]);
  expect(await verify(folderOf(Object.fromEntries(files)))).toMatchObject({ samples: 40, mismatches: 0 });
});

test('folders are searched at any depth, once, and other files are left alone', async () => {
  const top = scratch();
  const strays = {
    'README.md': '# notes',
    'a_short_note.txt': 'hello',
    'log.jsonl': '{"event":1}\n',
    '._a_A100_fp16.txt': '\0\0',
  };
  const deep = folderOf({ ...A100, ...strays }, join(top, 'x/y/z'));
  symlinkSync(top, join(deep, 'loop'));
  expect(await verify([top, deep])).toMatchObject({ samples: 20, mismatches: 0, sets: [{ model: 'a100' }] });
});

test('File objects are read like paths', async () => {
  const files = Object.entries(A100).map(([name, text]) => new File([text], `A100/fp16/${name}`));
  expect(await verify([...files, new File([jsonLines(ROWS)], 'rows.txt.jsonl')])).toMatchObject({
    samples: 40,
    mismatches: 0,
  });
});

test.each([
  ['fp32', 31],
  ['fp16', 18],
  ['fp16', 31],
])('one flipped bit of an %s result, at digit %i, gives exit 1 and shows the row', async (out, digit) => {
  const files = await captureFiles('V100', { model: 'v100', in: 'fp16', out });
  const name = `d_V100_${out}.txt`;
  const place = 6 * 33 + digit;
  files[name] = files[name].slice(0, place) + (1 - files[name][place]) + files[name].slice(place + 1);
  const { status, stdout } = await tcemu(['verify', folderOf(files)]);
  expect(status).toBe(1);
  expect(stdout).toContain(`${name}:7`);
  expect(stdout).toContain((await rowsOf({ model: 'v100', in: 'fp16', out }))[6].a.join(' '));
  expect(stdout).toContain('1 mismatch in 20 samples');
});

test('mismatching rows are traced to the instruction that matches them', async () => {
  const rows = (await rowsOf({ model: 'h100/mma.sync', in: 'e4m3' })).map((row) => ({
    ...row,
    model: 'h100',
  }));
  const path = join(folderOf({ 'rows.jsonl': jsonLines(rows) }), 'rows.jsonl');
  const [set] = (await verify(path)).sets;
  expect(set.mismatches).toBeGreaterThan(10);
  expect(set.alternatives).toContainEqual({ model: 'h100/mma.sync', otherRowsToo: true });
  expect(set.alternatives.map(({ model }) => model)).not.toContain('l40s');
  expect((await verify(path, { model: 'h100/mma.sync' })).mismatches).toBe(0);
});

test('rows may differ in model and length, and use 0x', async () => {
  const others = (await rowsOf({ model: 'b200', in: 'e2m1,e4m3', k: 77 })).map((row) => ({
    ...row,
    c: `0x${row.c}`,
    note: 1,
  }));
  const mixed = ROWS.flatMap((row, i) => [row, others[i]]);
  expect(await verify(folderOf({ 'rows.jsonl': jsonLines(mixed) }))).toMatchObject({
    samples: 40,
    mismatches: 0,
    sets: { length: 2 },
  });
});

const withRow = (change) => ({ 'rows.jsonl': `\n${jsonLines([ROWS[0], { ...ROWS[1], ...change }])}` });
const { 'c_A100_fp32.txt': c, ...withoutC } = A100;

test.each([
  [{ 'rows.jsonl': jsonLines(ROWS).slice(0, -30) }, /rows.jsonl:20: Not valid JSON/],
  [withRow({ model: 'h1000' }), /rows.jsonl:3: Unknown model "h1000". Did you mean h100\?/],
  [withRow({ model: undefined }), /rows.jsonl:3: The row has no "model"/],
  [withRow({ b: ['3f80'] }), /rows.jsonl:3: a has 16 values and b has 1/],
  [withRow({ c: '100000000' }), /rows.jsonl:3: "c": "100000000" does not fit the 32 bits/],
  [withRow({ a: Array(16).fill(1) }), /rows.jsonl:3: "a": 1 is not a word/],
  [withRow({ d: undefined }), /rows.jsonl:3: The row has no "d"/],
  [withRow({ version: 3 }), /rows.jsonl:3: .*Upgrade tcemu/],
  [
    { ...A100, 'c_A100_fp32.txt': c.slice(0, -33) },
    /c_A100_fp32.txt:19: The file ends after 19 rows, but .* equal length/,
  ],
  [{ ...A100, 'c_A100_fp32.txt': c.slice(0, -5) }, /c_A100_fp32.txt:20: .* is not 32 binary digits/],
  [
    { ...A100, 'b_A100_fp16.txt': A100['b_A100_fp16.txt'].slice(0, -5) },
    /b_A100_fp16.txt:20: .* is not 8 hex digits/,
  ],
  [
    { ...A100, 'a_A100_fp16.txt': `3f800001${A100['a_A100_fp16.txt'].slice(8)}` },
    /a_A100_fp16.txt:1: 3f800001 is no value of fp16/,
  ],
  [withoutC, /Its c_ file is missing/],
  [{ 'notes.txt': 'nothing here' }, /Found no captures/],
])('bad file %# gets exit 2 and its cause', async (files, message) => {
  const { status, stdout, stderr } = await tcemu(['verify', folderOf(files), '--json']);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr.trim()).not.toContain('\n');
});

test('a line that never ends is refused at the limit', async () => {
  const chunk = new Uint8Array(1 << 20).fill(49);
  const endless = {
    name: 'rows.jsonl',
    stream: () => new ReadableStream({ pull: (stream) => stream.enqueue(chunk) }),
  };
  await expect(verify(endless)).rejects.toThrow(
    `rows.jsonl:1: The line is longer than the limit of ${LIMITS.lineLength}`,
  );
});

test('sample writes a file that verify accepts, and leaves an old one alone when it fails', async () => {
  const cwd = scratch();
  await tcemu('sample --model h100 --in tf32 --ensemble edges -n 300 -o rows.jsonl', { cwd });
  const before = readFileSync(join(cwd, 'rows.jsonl'), 'utf8');
  expect((await tcemu('verify rows.jsonl', { cwd })).stdout).toContain('0 mismatches in 300 samples');
  expect((await tcemu('sample --device false --in tf32 -o rows.jsonl', { cwd })).status).toBe(3);
  expect(readFileSync(join(cwd, 'rows.jsonl'), 'utf8')).toBe(before);
});
