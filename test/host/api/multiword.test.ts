import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { gemm, InputError, multiword, multiwordFigures } from '../../../host/index.js';
import { FORMATS } from '../../../src/arithmetic/formats/format.js';
import { roundTo } from '../../../src/arithmetic/formats/round.js';
import { dataFolder, needsData } from '../../support/needs.js';
import { flip, randomRows } from './gemm-support.js';

function publishedErrors({ model, in: input, words }) {
  const format = { fp16: 'binary16', bf16: 'bfloat16', e5m2: 'fp8-e5m2' }[input];
  const name = `matmul_test_${format}_binary32_words_${words}_model_${model.replace(',rounding=rne', 'rn')}.dat`;
  const lines = readFileSync(join(dataFolder, 'multiword', name), 'utf8')
    .trim()
    .split('\n')
    .slice(1);
  return new Map(lines.map((line) => line.split(' ').slice(0, 2).map(Number)));
}

describe.runIf(needsData())("the paper's figures", () => {
  it('match at the small sizes, to the 7 digits published', async () => {
    const { curves } = await multiword({ paper: true, maxN: 2335 });
    expect(curves).toHaveLength(33);
    for (const curve of curves) {
      const published = publishedErrors(curve);
      expect(curve.points.map(({ n }) => n)).toEqual([...published.keys()].slice(0, 10));
      for (const { n, error } of curve.points)
        expect(Math.abs(error / published.get(n) - 1)).toBeLessThan(1e-5);
    }
  });
});

/** The algorithm as docs/multiword.md states it, on lists of rows. */
async function plainMultiword(a, b, { words, split, ...unit }) {
  const format = FORMATS[unit.in];
  const u = 2 ** -(format.fractionBits + 1);
  const limit = Math.min(format.maxValue, Math.sqrt(FORMATS.fp32.maxValue / b.length));
  const scaleOf = (line) => 2 ** Math.floor(Math.log2(limit / Math.max(...line.map(Math.abs))));
  const wordOf = (value, j) => {
    let sum = 0;
    for (let i = 0; i < j; i++) sum += u ** i * roundTo(format, (value - sum) / u ** i, split);
    return roundTo(format, (value - sum) / u ** j, split);
  };
  const [scalesA, scalesB] = [a.map(scaleOf), flip(b).map(scaleOf)];
  let c = { rows: a.length, cols: b[0].length, data: new Float32Array(a.length * b[0].length) };
  for (let j = 0; j < words; j++) {
    for (let k = 0; j + k < words; k++) {
      const wordA = a.map((row, i) => row.map((value) => wordOf(value * scalesA[i], j)));
      const wordB = b.map((row) => row.map((value, i) => wordOf(value * scalesB[i], k)));
      c = await gemm(wordA, wordB, { ...unit, alpha: u ** (j + k), c, rounding: 'rne' });
    }
  }
  return [...c.data].map((value, i) => value / scalesA[Math.floor(i / c.cols)] / scalesB[i % c.cols]);
}

describe('on own matrices', () => {
  const a = randomRows(7, 90, 1).map((row, i) => row.map((value) => value * 10 ** (9 * i - 30)));
  const b = randomRows(90, 5, 2);

  it.each([
    { model: 'h100', in: 'bf16', words: 3, split: 'rne' },
    { model: 'v100', in: 'fp16', words: 2, split: 'rz' },
    { model: 'a100', in: 'tf32', words: 2, split: 'rne' },
    { model: 'b200', in: 'e4m3', words: 5, split: 'rne' },
  ])('follows the algorithm for %j', async (options) => {
    const products = [];
    await multiword({ ...options, a, b, onPoint: (_, { data }) => products.push([...data]) });
    expect(products).toEqual([await plainMultiword(a, b, options)]);
  });

  it('counts what the words do not hold, and copes with a row of zeros', async () => {
    const options = {
      model: 'h100',
      in: 'fp16',
      words: [1, 2],
      a: [
        [1 + 2 ** -15, 2 ** -80],
        [0, 0],
      ],
      b: [[1], [0]],
    };
    const [one, two] = (await multiword(options)).curves.map(({ points }) => points[0]);
    expect(one.rounding.a).toEqual({ total: 4, rounded: 2, overflowed: 0, zeroed: 1 });
    expect(two.rounding.a).toEqual({ total: 4, rounded: 1, overflowed: 0, zeroed: 1 });
    expect([one.error, two.error]).toEqual([2 ** -15 / (1 + 2 ** -15), 0]);
  });
});

describe('on drawn matrices', () => {
  const options = { model: ['h100', 'a100'], in: 'bf16', words: [1, 2], sizes: [10, 50, 200] };

  it('hands over each point as it comes, and a cap leaves the others as they are', async () => {
    const [heard, progress] = [[], []];
    const whole = await multiword({
      ...options,
      onPoint: (point) => heard.push(point),
      onProgress: (state) => progress.push(state),
    });
    const listed = whole.curves.flatMap(({ points, ...names }) =>
      points.map((point) => ({ ...names, ...point })),
    );
    expect(heard).toEqual(listed.sort((x, y) => x.n - y.n));
    expect(progress.at(-1).done).toBe(progress.at(-1).total);
    const capped = await multiword({ ...options, maxN: 199 });
    expect(capped.curves).toEqual(
      whole.curves.map((curve) => ({ ...curve, points: curve.points.slice(0, 2) })),
    );
    expect((await multiword({ ...options, seed: 2 })).curves).not.toEqual(whole.curves);
  });
});

describe('figures', () => {
  const curve = (model, words, errors) => ({
    model,
    in: 'fp16',
    words,
    points: errors.map((error, i) => ({ n: 10 ** (i + 1), error })),
  });

  it('have log axes, a panel for each word count, and gaps where there is no error to show', () => {
    const curves = [curve('b200,rounding=rne', 1, [1e-2, 1e-3, 1e-4]), curve('<b>', 2, [1e-4, null, 1e-4])];
    const [{ svg, csv }] = multiwordFigures({ curves });
    expect(svg.match(/>\d words?</g)).toEqual(['>1 word<', '>2 words<']);
    expect(svg).toContain('d="M0 0L135 115L270 230"');
    expect(svg).toContain('d="M0 230M270 230"');
    expect(svg).not.toContain('<b>');
    expect(csv.split('\n').slice(0, 2)).toEqual([
      'model,in,words,n,error',
      '"b200,rounding=rne",fp16,1,10,0.01',
    ]);
  });

  it.each([[[]], [[0]], [[1e-3]]])('can be drawn from the errors %j', (errors) => {
    expect(multiwordFigures({ curves: [curve('h100', 1, errors)] })[0].svg).not.toMatch(
      /NaN|Infinity|undefined/,
    );
  });
});

const FP16 = { model: 'h100', in: 'fp16' };

it.each([
  [/--paper/, {}],
  [/words does not go with/, { paper: true, words: 2 }],
  [/maxN must be a whole number from 10/, { paper: true, maxN: 5 }],
  [/narrower than fp64/, { model: 'h100', in: 'fp64' }],
  [/words must be a whole number from 1 to 32/, { ...FP16, words: 33 }],
  [/sizes must be a whole number from 1 to 16777216/, { ...FP16, sizes: [1e9] }],
  [/B has an Inf or NaN in column 0/, { ...FP16, a: [[1, 1]], b: [[Number.NaN], [2]] }],
  [/A is 1×2 and B is 1×1/, { ...FP16, a: [[1, 1]], b: [[1]] }],
  [/seed does not go with your own/, { ...FP16, a: [[1]], b: [[1]], seed: 3 }],
])('refuses with %s', async (message, options) => {
  const error = await multiword(options).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
