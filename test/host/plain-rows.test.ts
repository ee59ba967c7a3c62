import { describe, expect, it } from 'vitest';
import { MAX_PLAIN_K, plainRowReader } from '../../host/files/plain-rows/read.js';
import { joinRows } from '../../host/files/plain-rows/row.js';
import { linesOf } from '../../host/files/plain-rows/write.js';
import { decodeChunks } from '../../host/files/text.js';
import { quickSampler } from '../../host/jobs/sample/draw-quickly.js';
import { joinBatches } from '../../src/arithmetic/formats/batch.js';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { resolveSampling } from '../../src/data/sampling/ensembles.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';
import { parseRow, toRow } from '../../src/data/vector-row.js';

const PAIRS = [
  ['fp64'],
  ['fp32'],
  ['tf32'],
  ['bf16'],
  ['fp16', 'fp16'],
  ['e4m3,e5m2'],
  ['e2m3,e2m1', 'fp16'],
];
const ALL_FORMATS = PAIRS.map(([input, output]) => resolveFormats(input, output));

function answered(formats, model, k, count) {
  const draw = createSampler(resolveSampling(formats, { ensemble: 'bits', k }));
  return { model, formats, batch: draw({ start: 0, count }), d: draw({ start: count, count }).c };
}

const jsonLines = ({ model, formats, batch, d }) =>
  Array.from(d, (word, row) => JSON.stringify(toRow(model, formats, batch, row, word)));
const asPython = (line) => line.replace(/(["\]][:,])(?=["[])/g, '$1 ');
const essence = ({ model, formats, inputs, d }) => ({ model, formats, inputs, d });

describe('plain rows', () => {
  it.each(['h100', undefined, '', 'a "b"', 'é.json', 'c:\\m'])(
    'are written as toRow writes them, for %j',
    (model) => {
      for (const formats of ALL_FORMATS) {
        for (const [k, count, lead] of [
          [1, 1, ''],
          [5, 7, ','],
        ]) {
          const rows = answered(formats, model, k, count);
          const expected = jsonLines(rows).map((line) => `${lead}${line}\n`);
          expect(new TextDecoder().decode(linesOf(rows, lead))).toBe(expected.join(''));
        }
      }
    },
  );

  const lines = ALL_FORMATS.flatMap((formats) =>
    [
      ['h100', 3],
      [undefined, 1],
      ['h100', 2],
    ].flatMap(([model, k]) => jsonLines(answered(formats, model, k, 2))),
  ).flatMap((line) => [line, asPython(line)]);

  it('are read as parseRow reads them, with the spaces of Python too', () => {
    const rows = lines.map(plainRowReader());
    expect(rows.map(essence)).toEqual(lines.map((line) => parseRow(JSON.parse(line))));
  });

  it('leave to parseRow every damaged line that it would refuse or read otherwise', () => {
    const random = new Mt19937(13);
    const choose = (list) => list[random.next() % list.length];
    const read = plainRowReader();
    let taken = 0;
    for (let trial = 0; trial < 20_000; trial++) {
      const characters = [...choose(lines)];
      for (let edits = choose([1, 1, 2]); edits > 0; edits--) {
        const added = choose([[], ...Array(4).fill([choose('0149afFgx/:@` ",[]{}\\\t\u0130\u00b0')])]);
        characters.splice(random.next() % (characters.length + 1), choose([0, 1, 1, 1]), ...added);
      }
      const line = characters.join('');
      const row = read(line);
      if (row === undefined) continue;
      taken++;
      expect(essence(row), line).toEqual(parseRow(JSON.parse(line)));
    }
    expect(taken).toBeGreaterThan(500);
  });

  it('take the longest k and no more', () => {
    const lineOf = (k) =>
      JSON.stringify({
        in: 'e4m3',
        out: 'fp16',
        a: Array(k).fill('38'),
        b: Array(k).fill('38'),
        c: '0000',
        d: '0000',
      });
    expect(plainRowReader()(lineOf(MAX_PLAIN_K)).shared.k).toBe(MAX_PLAIN_K);
    expect(plainRowReader()(lineOf(MAX_PLAIN_K + 1))).toBeUndefined();
  });

  it('join with other rows, and with gaps between them', () => {
    const formats = resolveFormats('bf16');
    const own = jsonLines(answered(formats, 'h100', 3, 60));
    const parsed = own.map((line) => parseRow(JSON.parse(line)));
    const isKept = (_, i) => i % 11 !== 9 && (i < 2 || i > 4);
    const mixed = own.map(plainRowReader()).map((row, i) => (i % 17 === 16 ? parsed[i] : row));
    const expected = parsed.filter(isKept).map(({ inputs }) => inputs);
    expect(joinRows(formats, mixed.filter(isKept))).toEqual(joinBatches(formats, expected));
  });
});

it('decodes text alike wherever its chunks are cut', async () => {
  const text = '\ufeffabcd€e\ufeffé\n𝑥yz';
  const broken = [...Buffer.from('abcde'), 0xe2, 0x82, ...Buffer.from('fg'), 0xac, 0x68];
  for (const [bytes, encoding] of [
    [Buffer.from(text)],
    [Buffer.from(broken)],
    [Buffer.from(text, 'utf16le'), 'utf-16le'],
  ]) {
    for (let first = 0; first < bytes.length; first++) {
      for (let second = first; second < bytes.length; second++) {
        let decoded = '';
        const chunks = [bytes.subarray(0, first), bytes.subarray(first, second), bytes.subarray(second)];
        for await (const piece of decodeChunks(chunks)) decoded += piece;
        expect(decoded).toBe(new TextDecoder(encoding).decode(bytes));
      }
    }
  }
});

describe('the quick sampler', () => {
  const CHOICES = [
    ...['narrow', 'wide', 'subnormal-c0', 'normal'].map((ensemble) => ({ ensemble })),
    { bounds: { a: 0, b: 0.003, c: 1e-200 } },
    { bounds: { a: 5, b: 6, c: 65504 } },
  ];

  it.each(ALL_FORMATS.slice(1).map((formats) => [formats.a.name, formats]))(
    'draws the stream of %s',
    (_, formats) => {
      for (const choice of CHOICES) {
        for (const k of [1, 64, 130]) {
          const sampling = resolveSampling(formats, { ...choice, k, seed: 2 ** 40 + 1 });
          const range = { start: 2 ** 32 - 9, count: 20 };
          expect(quickSampler(sampling)(range), JSON.stringify(choice)).toEqual(
            createSampler(sampling)(range),
          );
        }
      }
    },
  );

  it.each([
    ['fp64', { ensemble: 'normal' }],
    ['fp16', { ensemble: 'bits' }],
    ['fp16', { ensemble: 'edges' }],
    ['fp16', { generator: 'mt19937' }],
  ])('leaves %s with %j to the definition', (input, options) => {
    expect(quickSampler(resolveSampling(resolveFormats(input), options))).toBeUndefined();
  });
});
