import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { exponentOf } from '../../src/arithmetic/formats/binary64.js';
import { leadingExponent, significantDigits } from '../../src/arithmetic/formats/dyadic.js';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { quantise } from '../../src/arithmetic/formats/quantise.js';
import { decodeAll } from '../../src/arithmetic/formats/words.js';
import { exactSum } from '../../src/arithmetic/reference/ieee.js';
import { caseOf } from '../../src/data/case.js';
import { resolveSampling } from '../../src/data/sampling/ensembles.js';
import { exponential } from '../../src/data/sampling/exponential.js';
import { threefry, Xoshiro } from '../../src/data/sampling/generators.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';
import { scratch } from '../support/cli.js';
import { needsProgram } from '../support/needs.js';
import { draw } from '../support/units.js';

const hex = (words) => words.map((word) => (word >>> 0).toString(16).padStart(8, '0')).join(' ');

test('the generators give their published answers', () => {
  expect(hex(threefry([0, 0, 0, 0], [0, 0, 0, 0]))).toBe('531c7e4f 39491ee5 2c855a92 3d6abf9a');
  expect(hex(threefry([-1, -1, -1, -1], [-1, -1, -1, -1]))).toBe('c4189358 1c9cc83a d5881c67 6a0a89e0');
  const pi = threefry(
    [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344],
    [0xa4093822, 0x299f31d0, 0x082efa98, 0xec4e6c89],
  );
  expect(hex(pi)).toBe('4aa71d8f 734738c2 431fc6a8 ae6debf1');
  const xoshiro = new Xoshiro([1, 2, 3, 4]);
  expect([1, 2, 3, 4].map(() => xoshiro.next())).toEqual([5, 12295, 25178119, 27286542]);
  // The C++ standard fixes the 10,000th word of the default seed.
  const twister = new Mt19937(5489);
  twister.skip(9999);
  expect(twister.next()).toBe(4123659995);
});

test.runIf(needsProgram('g++'))("mt19937 draws what the paper's C++ draws", () => {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'draw.cpp'),
    `#include <cstdio>
     #include <random>
     int main() {
       std::mt19937 rng(7);
       std::uniform_real_distribution<float> a(-128, 128), b(-0.3f, 0.3f), c(-0x1p-126f, 0x1p-126f);
       for (int row = 0; row < 2000; row++)
         for (int i = 0; i < 7; i++) std::printf("%.17g\\n", (i < 3 ? a : i < 6 ? b : c)(rng));
     }`,
  );
  execFileSync('g++', ['-std=c++17', '-ffp-contract=off', 'draw.cpp', '-o', 'draw'], { cwd });
  const floats = execFileSync(join(cwd, 'draw'), { encoding: 'utf8' }).trim().split('\n').map(Number);
  for (const input of ['fp32', 'fp16', 'tf32']) {
    const formats = resolveFormats(input);
    const options = { generator: 'mt19937', seed: 7, k: 3, bounds: { a: 128, b: 0.3, c: 2 ** -126 } };
    const batch = draw(formats, options, 1500, 500);
    const drawn = (from, to) => floats.slice(500 * 7).filter((_, i) => i % 7 >= from && i % 7 < to);
    expect(batch.a).toEqual(quantise(formats.a, drawn(0, 3)).words);
    expect(batch.b).toEqual(quantise(formats.b, drawn(3, 6)).words);
    expect(batch.c).toEqual(quantise(formats.out, drawn(6, 7)).words);
  }
});

/** Kolmogorov and Smirnov's statistic, times √n, taken midway between values so that rounding does not count. */
function distance(values, cdf) {
  const sorted = values.toSorted();
  let most = 0;
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] !== sorted[i - 1])
      most = Math.max(most, Math.abs(i / sorted.length - cdf((sorted[i - 1] + sorted[i]) / 2)));
  }
  return most * Math.sqrt(sorted.length);
}

/** The statistic passes this one time in 1,500. */
const CRITICAL = 2;

function operands(input, out, options, count) {
  const formats = resolveFormats(input, out);
  const { a, b, c } = draw(formats, { k: 2, ...options }, count);
  return [decodeAll(formats.a, a), decodeAll(formats.b, b), decodeAll(formats.out, c)];
}

test.each([
  ['fp16', 'fp32', { ensemble: 'narrow' }, [2 ** 7, 2 ** 7, 2 ** 7]],
  ['fp16', 'fp16', { ensemble: 'wide' }, [2 ** 15, 2 ** 15, 65504]],
  ['fp16', 'fp32', { ensemble: 'subnormal' }, [2 ** -15, 2 ** -15, 2 ** -126]],
  ['bf16', 'fp32', { ensemble: 'narrow' }, [2 ** 15, 2 ** 15, 2 ** 15]],
  ['tf32', 'fp32', { ensemble: 'wide' }, [2 ** 50, 2 ** 50, 2 ** 100]],
  ['bf16', 'fp32', { ensemble: 'subnormal' }, [2 ** -70, 2 ** -70, 2 ** -126]],
  ['bf16', 'fp32', { ensemble: 'extended' }, [2 ** 63, 2 ** 63, 2 ** 122]],
  ['e4m3,e5m2', 'fp32', { ensemble: 'wide' }, [2 ** 7, 2 ** 15, 2 ** 100]],
  ['e4m3', 'fp16', { ensemble: 'subnormal' }, [2 ** -6, 2 ** -6, 2 ** -14]],
  ['e2m1,e3m2', 'fp32', { ensemble: 'narrow' }, [4, 16, 4]],
  ['fp64', 'fp64', { ensemble: 'narrow' }, [2 ** 15, 2 ** 15, 2 ** 15]],
  ['fp16', 'fp32', { bounds: { a: 0.1, b: 999, c: 3 } }, [0.1, 999, 3]],
])('%s to %s, %j, is uniform', (input, out, options, bounds) => {
  for (const [i, values] of operands(input, out, options, 20_000).entries()) {
    expect(distance(values, (x) => (x / bounds[i] + 1) / 2)).toBeLessThan(CRITICAL);
  }
});

test('subnormal-c0 has c = +0', () => {
  expect(new Set(draw(resolveFormats('bf16'), { ensemble: 'subnormal-c0' }, 100).c)).toEqual(new Set([0]));
});

test('normal is standard normal, tails included, and a and b are uncorrelated', () => {
  // Simpson's rule on the density.
  const cdf = (x) => {
    const density = (t) => Math.exp((-t * t) / 2) / Math.sqrt(2 * Math.PI);
    let sum = density(0) + density(x);
    for (let i = 1; i < 40; i++) sum += (i % 2 ? 4 : 2) * density((x * i) / 40);
    return 0.5 + (sum * x) / 120;
  };
  const [a, b, c] = operands('fp16', 'fp32', { ensemble: 'normal', k: 8 }, 60_000);
  for (const values of [a, b, c]) expect(distance(values, cdf)).toBeLessThan(CRITICAL);
  const expectedBeyond = 2 * a.length * cdf(-3.5);
  expect(Math.abs(a.filter((x) => Math.abs(x) > 3.5).length - expectedBeyond)).toBeLessThan(
    4 * Math.sqrt(expectedBeyond),
  );
  expect(Math.abs(a.reduce((sum, x, i) => sum + x * b[i], 0))).toBeLessThan(4 * Math.sqrt(a.length));
});

test('bits reaches every code', () => {
  expect(new Set(draw(resolveFormats('e5m2'), { ensemble: 'bits' }, 200).a).size).toBe(256);
});

test('ensembles that do not exist, and bounds that do not fit, are refused', () => {
  const refuse = (input, options) => expect(() => resolveSampling(resolveFormats(input), options));
  refuse('fp16', { ensemble: 'extended' }).toThrow('fp16 has no extended ensemble');
  refuse('e4m3', { bounds: { a: 449 } }).toThrow('from 0 to 448');
  refuse('fp16', { ensemble: 'edges', bounds: { a: 1 } }).toThrow('has no bounds');
  refuse('fp16', { ensemble: 'normal', generator: 'mt19937' }).toThrow('only the uniform ensembles');
});

describe('edges reaches', () => {
  const finite = ({ products, c }) => [...products, c].every(Number.isFinite);
  const top = ({ products }) => Math.max(...products.map(Math.abs));
  const total = ({ a, b, c }) => exactSum(a, b, c);
  const sumBelow = (row, exp) => total(row).sig === 0n || leadingExponent(total(row)) < exp;

  const EVERYWHERE = {
    '+Inf': ({ products }) => products.includes(Infinity),
    '-Inf': ({ products }) => products.includes(-Infinity),
    'a NaN operand': ({ a }) => a.some(Number.isNaN),
    'Inf × 0': ({ a, b }) => a.some((x, i) => Math.abs(x) === Infinity && b[i] === 0),
    'Inf - Inf': ({ products }) => products.includes(Infinity) && products.includes(-Infinity),
    'a special c': ({ c }) => !Number.isFinite(c),
    'only zero products': (row) => top(row) === 0 && row.c !== 0,
    'c = 0 beside some zero products': (row) => row.c === 0 && top(row) > 0 && row.products.includes(0),
    '-0 throughout a product and c': ({ products, c }) =>
      Object.is(c, -0) && products.some((p) => Object.is(p, -0)),
    'a subnormal operand': ({ a, b }, formats) =>
      a.some((x, i) => x * b[i] !== 0 && exponentOf(x) < formats.a.minExp),
    'the most carries': ({ a, b, products }, formats) =>
      [...a, ...b].every((x) => Math.abs(x) / 2 ** exponentOf(x) === 2 - 2 ** -formats.a.fractionBits) &&
      new Set(products).size === 1,
    'near-total cancellation': (row) =>
      finite(row) && total(row).sig !== 0n && sumBelow(row, exponentOf(top(row)) - 20),
    'a rounding tie': (row, { out }) =>
      finite(row) && significantDigits(total(row)).length === out.fractionBits + 2,
  };
  const WIDE_RANGE = {
    'c = ±2^127 beside tiny products': (row) =>
      Math.abs(row.c) === 2 ** 127 && top(row) > 0 && top(row) <= 2 ** -126,
    'a product of ±2^127 beside a tiny c': (row) =>
      top(row) === 2 ** 127 && row.c !== 0 && Math.abs(row.c) <= 2 ** -126,
    'products just above minExponent': (row) => row.c === 0 && exponentOf(top(row)) === -131,
    'products just below minExponent': (row) => row.c === 0 && exponentOf(top(row)) === -135,
    'products past 2^128 that cancel': (row) => finite(row) && top(row) > 2 ** 128 && sumBelow(row, 128),
  };
  const HALF_OUT = { 'products around minExponent': (row) => row.c === 0 && exponentOf(top(row)) === -22 };

  describe.each([
    ['bf16', 'fp32', WIDE_RANGE],
    ['tf32', 'fp32', WIDE_RANGE],
    ['fp16', 'fp16', HALF_OUT],
    ['e5m2', 'fp32', {}],
  ])('in %s to %s', (input, out, more) => {
    const formats = resolveFormats(input, out);
    const batch = draw(formats, { ensemble: 'edges' }, 20_000);
    const rows = Array.from(batch.c, (_, i) => caseOf(formats, batch, i)).map((row) => ({
      ...row,
      products: row.a.map((x, i) => x * row.b[i]),
    }));
    test.each(Object.entries({ ...EVERYWHERE, ...more }))('%s', (_, isOfKind) => {
      expect(rows.some((row) => isOfKind(row, formats))).toBe(true);
    });
  });
});

test('the portable exponential is good to 14 digits', () => {
  for (let x = -30; x < 30; x += 0.0137)
    expect(Math.abs(exponential(x) / Math.exp(x) - 1)).toBeLessThan(1e-14);
});
