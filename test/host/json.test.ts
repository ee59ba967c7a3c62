import fs, { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { platform } from '#platform';
import { readJsonFile, writeJsonFile } from '../../host/files/json.js';
import { findFault } from '../../host/files/json-fault.js';
import { readVectorRows } from '../../host/files/vectors.js';
import { InputError, sweep, verify } from '../../host/index.js';
import { scratch } from '../support/cli.js';

const ROW = {
  model: 'v100',
  in: 'fp16',
  a: ['3e00'],
  b: ['3fc00000'],
  c: '0',
  d: '40100000',
  note: '"]},\\',
};
const [ROWS, LINE] = [[ROW, ROW, ROW], JSON.stringify(ROW)];

async function linesOf(content, size = 7) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
  }
  const lines = [];
  for await (const rows of readVectorRows({ path: 'v', incidental: false, chunks }))
    lines.push(...rows.map((row) => row.line));
  return lines;
}

function isJson(text) {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** `text` with a few characters put in or taken out. */
const damaged = (text) =>
  fc
    .array(fc.tuple(fc.nat(text.length), fc.nat(2), fc.constantFrom('', ...'{}[]",:\\\n 0-.eu/\'')), {
      maxLength: 3,
    })
    .map((edits) =>
      edits.reduce((done, [at, cut, put]) => done.slice(0, at) + put + done.slice(at + cut), text),
    );

describe('a JSON error', () => {
  test.each([
    ['{\n  // mine\n  "a": 1}', 2, 3, 'no comments'],
    ['{"a": 1 /* x */}', 1, 9, 'no comments'],
    ['{\r\n"a": 1,\r\n}', 2, 7, 'trailing comma'],
    ['[1, 2, ]', 1, 6, 'trailing comma'],
    ["{'a': 1}", 1, 2, 'single quotes'],
    ['{“a”: 1}', 1, 2, 'typographic'],
    ['{a: 1}', 1, 2, 'key in double quotes'],
    ['{"a": NaN}', 1, 7, 'no NaN'],
    ['[-Infinity]', 1, 2, 'no NaN or Infinity'],
    ['[None]', 1, 2, 'lower case'],
    ['[0x3c00]', 1, 2, 'hex word'],
    ['[.5]', 1, 2, 'no JSON number'],
    ['{"a": rne}', 1, 7, 'text needs double quotes'],
    ['{"a": 1\n"b": 2}', 2, 1, 'comma or } is missing'],
    ['{"a" = 1}', 1, 6, 'colon is missing'],
    ['["C:\\data"]', 1, 5, 'backslash'],
    ['["a]\n', 1, 2, 'not closed'],
    ['{} {}', 1, 4, 'more follows'],
    ['{"a": [1, tr', 1, 13, 'ends too early'],
    [' ', 1, 1, 'empty'],
  ])('in %j is at %i:%i', (text, line, column, cause) => {
    const path = join(scratch(), 'm.json');
    writeFileSync(path, text);
    expect(() => readJsonFile(path)).toThrow(
      new RegExp(`m.json:${line}: Not valid JSON at column ${column}: .*${cause}`),
    );
  });

  const SAMPLE = '{"a": [1.5e-3, -0, true, null, {}], "b\\u00e9\\n": [[], "x"]}';

  test('is found exactly where JSON.parse finds one', () => {
    const agrees = fc.property(damaged(SAMPLE), (text) => (findFault(text) === undefined) === isJson(text));
    fc.assert(agrees, { seed: 1, numRuns: 10_000 });
  });

  test('says of every cut text that it is cut', () => {
    for (let length = 1; length < SAMPLE.length; length++)
      expect(findFault(SAMPLE.slice(0, length)).cause).toMatch(/ends too early/);
  });
});

describe('vectors', () => {
  const pretty = (value) => JSON.stringify(value, null, 2);

  test.each([
    ['one list', JSON.stringify(ROWS), [1, 2, 3]],
    ['a pretty list with CRLF', `\ufeff${pretty(ROWS).replaceAll('\n', '\r\n')}\r\n\x1a`, [2, 15, 28]],
    ['UTF-16', Buffer.from(`\ufeff${pretty(ROWS)}`, 'utf16le'), [2, 15, 28]],
    ["sample's document", `{"version":1,"rows":[\n${LINE}\n,${LINE}\n]}\n`, [2, 3]],
    ['sorted keys', pretty({ rows: ROWS, version: 1 }), [3, 16, 29]],
    ['other keys first', JSON.stringify({ gpu: 'x', rows: ROWS }), [1, 2, 3]],
    ['pretty rows, one after another', ROWS.map(pretty).join('\n'), [1, 14, 27]],
  ])('are read from %s', async (_, content, lines) => {
    for (const size of [1, 7, 1e6]) expect(await linesOf(content, size)).toEqual(lines);
  });

  test.each([
    [`[\n${LINE},\n]`, `v:2: Not valid JSON at column ${LINE.length + 1}: JSON allows no trailing comma`],
    [`[\n${LINE}\n${LINE}]`, 'v:3: Not valid JSON at column 1: a comma or ] is missing'],
    [`[\n${LINE},\n // x\n${LINE}]`, 'v:3: Not valid JSON at column 2: JSON has no comments'],
    [`[\n${LINE},\n`, 'ends too early'],
    [`[\n${LINE}`, 'ends too early'],
    [`{"rows":[${LINE}]`, 'ends too early'],
    [`${LINE}\n  {'a': 1}`, 'v:2: Not valid JSON at column 4: JSON has no single quotes'],
    [`[${LINE},{}]`, 'v:1: Row 2: The row has no "in"'],
    [`{"version":2,"rows":[${LINE}]}`, 'version'],
    [`{"rows":[${LINE}],"version":2}`, 'version'],
    ['[]', 'has no rows'],
  ])('are refused in %j', async (content, message) => {
    await expect(linesOf(content)).rejects.toThrow(message);
  });

  test('in a damaged list give rows or a refusal', async () => {
    const holds = fc.asyncProperty(damaged(pretty({ version: 1, rows: [ROW, ROW] })), async (text) => {
      const outcome = await linesOf(text, 50).catch((error) => error);
      if (Array.isArray(outcome)) expect(isJson(text), text).toBe(true);
      else expect(outcome, text).toBeInstanceOf(InputError);
      if (isJson(text)) expect(String(outcome)).not.toMatch(/Not valid JSON/);
    });
    await fc.assert(holds, { seed: 2, numRuns: 2000 });
  });

  test('in a list stream, and the file is closed when the reader leaves', async () => {
    let isClosed = false;
    async function* chunks() {
      try {
        yield Buffer.from('[');
        for (;;) yield Buffer.from(`${LINE},`);
      } finally {
        isClosed = true;
      }
    }
    for await (const [row] of readVectorRows({ path: 'v', incidental: false, chunks }))
      if (row.line === 500) break;
    expect(isClosed).toBe(true);
  });

  test('in a .json file are found in a folder that has no others', async () => {
    const folder = scratch();
    writeFileSync(join(folder, 'rows.json'), pretty(ROWS));
    writeFileSync(join(folder, 'model.json'), pretty({ base: 'h100' }));
    expect(await verify(folder, { engine: 'scalar' })).toMatchObject({ samples: 3, mismatches: 0 });
  });
});

test("a sweep's checkpoint needs no extension", async () => {
  const checkpoint = join(scratch(), 'progress');
  const job = { model: 'h100', in: 'fp16', samples: 100, engine: 'scalar', checkpoint };
  const { digest } = await sweep(job);
  expect(readJsonFile(checkpoint).report.digest).toBe(digest);
  expect((await sweep(job)).digest).toBe(digest);
});

test.each([
  ['EPERM', 2, 3, true],
  ['EBUSY', 1, 2, true],
  ['EACCES', 1, 2, true],
  ['EPERM', Infinity, 9, false],
  ['EROFS', 1, 1, false],
])('a rename that gives %s %d times is tried %i times', (code, refusals, tries, succeeds) => {
  const folder = scratch();
  const path = join(folder, 'r.json');
  writeFileSync(path, 'old');
  const renameSync = vi.fn((...names) => {
    if (renameSync.mock.calls.length <= refusals)
      throw Object.assign(new Error(code), { code, syscall: 'rename' });
    fs.renameSync(...names);
  });
  const node = platform.node('A test');
  vi.spyOn(platform, 'node').mockReturnValue({ ...node, fs: { ...node.fs, renameSync } });
  vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
  onTestFinished(() => vi.restoreAllMocks());
  if (succeeds) writeJsonFile(path, 1);
  else expect(() => writeJsonFile(path, 1)).toThrow(/Cannot write/);
  expect([renameSync.mock.calls.length, readFileSync(path, 'utf8'), readdirSync(folder)]).toEqual([
    tries,
    succeeds ? '1\n' : 'old',
    ['r.json'],
  ]);
});

test('valid JSON is never called invalid', async () => {
  const row = '"model":"v100","in":"fp16","a":["3c00"],"b":["3c00"],"c":"00000000","d":"3f800000"';
  const path = join(scratch(), 'rows.jsonl');
  writeFileSync(path, `{"rows":[1],${row}}`);
  expect(await verify([path])).toMatchObject({ samples: 1, mismatches: 0 });
  writeFileSync(path, `[{${row}},null]`);
  await expect(verify([path])).rejects.toThrow(/Row 2: .*object/);
});
