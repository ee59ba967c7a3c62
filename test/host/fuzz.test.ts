// Whatever a parser is given, it answers or raises an InputError. The matrix readers are fuzzed in matrix/.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readLines } from '../../host/files/text.js';
import { InputError, merge, sweep, verify } from '../../host/index.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { parseCount, parseWord } from '../../src/arithmetic/formats/literal.js';
import { noRounding } from '../../src/arithmetic/formats/quantise.js';
import { modelFileText } from '../../src/arithmetic/models/model-file.js';
import { resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { parseShard } from '../../src/jobs/sweep/shards.js';

const ROW =
  '{"model":"v100,rounding=ru","in":"fp16","out":"fp32","a":["3e00","1000"],"b":["3e00","0c00"],"c":"00000000","d":"40100001"}\n';
const SCALED_ROW = {
  version: 2,
  model: 'b200',
  in: 'e2m1',
  kind: 'mxf4nvf4',
  scale: 'ue4m3',
  group: 32,
  sparse: true,
  kept: '11001100',
  a: ['0c', '09', '00', '00', '02', '00', '00', '00'],
  b: ['05', '0a', '04', '04', '01', '06', '02', '0a'],
  sa: ['2a'],
  sb: ['38'],
  c: '00000000',
  d: '00000000',
};
const CAPTURE = {
  a_V100_fp16: '3f800000 40000000 \n',
  b_V100_fp16: '3f800000 c0000000 \n',
  c_V100_fp32: `${'0'.repeat(32)}\n`,
  d_V100_fp32: `${'0'.repeat(32)}\n`,
};
const PART = await sweep({ model: 'h100', against: 'a100', in: 'fp16', k: 2, samples: 200, shard: '0/1' });

/** A text with a few pieces cut out or put in. */
function mutatedText(...originals) {
  const insert = fc.oneof(
    fc.constantFrom(...'0123456789abcdefxp+-*^.,=/"[]{}: \n\0'),
    fc.string({ unit: 'binary', maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), insert), { maxLength: 3 });
  const apply = (text, [at, cut, put]) =>
    text.slice(0, at % (text.length + 1)) + put + text.slice((at % (text.length + 1)) + cut);
  return fc.tuple(fc.constantFrom(...originals), edits).map(([text, list]) => list.reduce(apply, text));
}

/** A document with one value, at any depth, replaced or removed. */
function mutatedJson(original) {
  const replace = (node, [step, ...rest], value) => {
    const keys = typeof node === 'object' && node !== null ? Object.keys(node) : [];
    if (step === undefined || keys.length === 0) return value;
    const key = keys[step % keys.length];
    return Object.assign(structuredClone(node), { [key]: replace(node[key], rest, value) });
  };
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.constantFrom(undefined, -1, 0, 2 ** 53, 'constructor'),
  );
  return fc
    .tuple(fc.array(fc.nat(), { maxLength: 5 }), value)
    .map(([path, put]) => replace(original, path, put));
}

const fp16 = resolveFormats('fp16');
const verifyTexts = (files) =>
  verify(
    Object.entries(files).map(([name, text]) => new File([text], name)),
    { engine: 'scalar' },
  );
const captureWith = ([name, text]) =>
  verifyTexts(
    Object.fromEntries(
      Object.entries({ ...CAPTURE, [name]: text }).map(([key, line]) => [`${key}.txt`, line]),
    ),
  );

test.each([
  [
    'values',
    mutatedText('-1.5e-3', '1+3*2^-25', '0x1.8p-3', '0x3e00', '-inf'),
    (text) => parseWord(FORMATS.fp16, text, 'rne', noRounding()),
  ],
  ['counts', mutatedText('1e8', '2^32', '1_000'), parseCount],
  ['formats', mutatedText('e4m3,e5m2', 'fp16', 'mxfp8-e5m2,mxfp4'), (text) => resolveFormats(text)],
  [
    'model text',
    mutatedText('h100/mma.sync,blockSize=7,minExponent=-3', 'exact,rounding=rd'),
    (text) => resolveUnit(text, fp16),
  ],
  ['shards', mutatedText('3/17'), (text) => parseShard(text, { start: 0, count: 10 })],
  [
    'model files',
    mutatedJson({ version: 1, base: 'h100', parameters: { blockSize: 4, interleave: true } }),
    (file) => resolveUnit(modelFileText(file), fp16),
  ],
  ['vector text', mutatedText(ROW + ROW), (text) => verifyTexts({ 'rows.jsonl': text })],
  ['vector rows', mutatedJson(JSON.parse(ROW)), (row) => verifyTexts({ 'rows.jsonl': JSON.stringify(row) })],
  [
    'vector rows of version 2',
    mutatedJson(SCALED_ROW),
    (row) => verifyTexts({ 'rows.jsonl': JSON.stringify(row) }),
  ],
  [
    'vector text of version 2',
    mutatedText(JSON.stringify(SCALED_ROW)),
    (text) => verifyTexts({ 'rows.jsonl': text }),
  ],
  [
    'captures',
    fc
      .constantFrom(...Object.keys(CAPTURE))
      .chain((name) => fc.tuple(fc.constant(name), mutatedText(CAPTURE[name]))),
    captureWith,
  ],
  ['reports', mutatedJson(PART), (part) => merge([typeof part === 'string' ? {} : part])],
])('%s', async (_, inputs, parse) => {
  const outcomes = new Set();
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      await parse(input);
      outcomes.add('read');
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/^[^\n]{10,500}$/);
      outcomes.add('refused');
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(outcomes.size).toBe(2);
});

test('lines and their numbers do not depend on the encoding, or on where chunks end', async () => {
  const lines = fc.array(fc.constantFrom('', ' ', 'ab', '  c', 'é€😀 x'), { maxLength: 8 });
  const property = fc.asyncProperty(
    lines,
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom('utf8', 'utf16le'),
    fc.integer({ min: 1, max: 9 }),
    async (texts, end, encoding, size) => {
      const bytes = Buffer.from(`\ufeff${texts.join(end)}`, encoding);
      async function* chunks() {
        for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
      }
      const read = [];
      for await (const some of readLines('file', chunks())) read.push(...some);
      expect(read).toEqual(
        texts
          .map((text, i) => ({
            number: i + 1,
            text: text.trim(),
            indent: text.length - text.trimStart().length,
          }))
          .filter(({ text }) => text),
      );
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 500 });
});
