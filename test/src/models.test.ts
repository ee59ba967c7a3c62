import { describe, expect, test } from 'vitest';
import { dot, models } from '../../host/index.js';
import { modelFileText } from '../../src/arithmetic/models/model-file.js';
import { unit } from '../support/units.js';

const AMPERE = 'a100 a30 a40 a2 l40s rtx1000 rtx4090';
const HOPPER = 'h100 h200 gh200';
const NEWEST = `${HOPPER} b200 rtxpro6000`;

test.each([
  ['v100', 'fp16', 4, 0, null, -19],
  ['t4', 'fp16', 8, 1, null, -20],
  [AMPERE, 'fp16 bf16', 8, 1, -132, -20],
  [AMPERE, 'tf32', 4, 1, -132],
  ['l40s rtx1000 rtx4090', 'e4m3 e5m2', 16, -10, null, null],
  [NEWEST, 'fp16 bf16', 16, 2, -133, -21],
  [NEWEST, 'tf32', 8, 2, -133],
  ['h100/wmma b200/wmma', 'tf32', 4, 2, -133],
  [HOPPER, 'e4m3 e5m2', 32, -10, null, null],
  ['b200 rtxpro6000 rtxpro6000/mma.sync', 'e4m3 e5m2 e3m2 e2m3 e2m1', 32, 2, null, null],
])('%s on %s', (gpus, inputs, blockSize, extraBits, forFp32, forFp16) => {
  for (const gpu of gpus.split(' ')) {
    for (const input of inputs.split(' ')) {
      const shared = { blockSize, extraBits, interleave: false, addC: 'early' };
      expect(unit(gpu, input).model).toMatchObject({ ...shared, minExponent: forFp32, rounding: 'rz' });
      if (input === 'bf16' || input === 'tf32') continue;
      expect(unit(gpu, input, 'fp16').model).toMatchObject({
        ...shared,
        minExponent: forFp16,
        rounding: 'rne',
      });
    }
  }
});

test('model text takes any case, architectures, variants and settings', () => {
  expect(unit('Hopper/MMA.SYNC, ROUNDING=RU ,blocksize=7', 'e4m3')).toMatchObject({
    name: 'h100/mma.sync,blockSize=7,rounding=ru',
    model: { blockSize: 7, extraBits: 2, rounding: 'ru', interleave: true, addC: 'late' },
  });
  expect(unit('v100/li2024', 'fp16', 'fp16').model).toMatchObject({
    blockSize: 1,
    products: 'normalised',
    minExponent: null,
  });
  expect(unit('a100,rounding=rd', 'fp64').model).toEqual({ kind: 'fma', rounding: 'rd' });
  expect(unit('a100,minExponent=none', 'bf16').model.minExponent).toBeNull();
});

test.each([
  ['h10', 'fp16', 'Did you mean h100?'],
  ['v100', 'bf16', 'v100 has no bf16 input. It has fp16.'],
  ['a40', 'fp64', 'a40 has no fp64 input'],
  ['h100/wmma', 'e4m3', 'h100/wmma has no e4m3 input'],
  ['b200/mma.sync', 'e2m1', 'has no e2m1 input'],
  ['b200/wgmma', 'fp16', 'Unknown b200 variant "wgmma"'],
  ['h100,blockSize=65', 'fp16', 'blockSize must be a whole number from 1 to 64, not 65'],
  ['h100,extraBits=1.5', 'fp16', 'from -16 to 8'],
  ['h100,extrabit=1', 'fp16', 'Did you mean extraBits?'],
  ['h100,rounding', 'fp16', 'is not key=value'],
  ['exact,blockSize=2', 'fp16', 'takes rounding alone'],
])('%s on %s is refused', (model, input, message) => expect(() => unit(model, input)).toThrow(message));

test('a model file says what model text says', () => {
  expect(modelFileText({ version: 1, base: 'h100', parameters: { rounding: 'rne' }, samples: 5 })).toBe(
    'h100,rounding=rne',
  );
  expect(modelFileText({ minExponent: null, blockSize: 3 })).toBe('custom,blockSize=3,minExponent=none');
  expect(() => modelFileText({ blokSize: 3 })).toThrow('Did you mean blockSize?');
  expect(() => modelFileText({ version: 2, base: 'h100' })).toThrow('Upgrade tcemu');
  expect(() => modelFileText({})).toThrow('neither');
});

test('evidence is graded by path, not only by GPU', () => {
  const grade = (model, input, out) => models({ model, in: input, out }).models[0].evidence.grade;
  expect([grade('h100', 'bf16'), grade('b200/mma.sync', 'e4m3'), grade('l40s', 'e5m2', 'fp16')]).toEqual(
    Array(3).fill('captures'),
  );
  expect([grade('b200', 'e2m1'), grade('t4', 'fp16'), grade('rtx4090', 'e4m3')]).toEqual(
    Array(3).fill('vectors'),
  );
  expect([grade('rtxpro6000', 'e4m3,e3m2'), grade('h100', 'e4m3,e5m2')]).toEqual(['hashes', 'hashes']);
  const stated = [
    grade('a100', 'fp64'),
    grade('gh200', 'fp16'),
    grade('a30', 'fp64'),
    grade('h100', 'e4m3', 'fp16'),
  ];
  expect(stated).toEqual(Array(4).fill('statement'));
});

describe("the paper's worked examples", () => {
  /** Products given as numbers, each split evenly over its two factors. */
  function sum(model, input, products, c = 0) {
    const a = products.map((p) =>
      Array.isArray(p) ? p[0] : p === 0 ? 0 : 2 ** Math.floor(Math.log2(p) / 2),
    );
    const b = products.map((p, i) => (Array.isArray(p) ? p[1] : p === 0 ? 0 : p / a[i]));
    return dot(a, b, c, { model, in: input });
  }

  test('1.5 × 1.5 stays denormalised; 1 × 2.25 and a c of 2.25 do not', () => {
    expect(sum('v100', 'fp16', [[1.5, 1.5], 2 ** -23, 2 ** -23])).toBe(2.25 + 2 ** -22);
    expect(sum('v100', 'fp16', [[1, 2.25], 2 ** -23, 2 ** -23])).toBe(2.25);
    expect(sum('v100', 'fp16', [0, 2 ** -23, 2 ** -23], 2.25)).toBe(2.25);
  });

  test.each(['fp16', 'bf16', 'tf32'])('one extra bit on the A100, two on the H100: %s', (input) => {
    expect(sum('a100', input, [[1.5, 1.5], 2 ** -23, 2 ** -24, 2 ** -24])).toBe(2.25 + 2 ** -22);
    const finer = [[1.5, 1.5], 2 ** -23 + 2 ** -24 + 2 ** -25, 2 ** -25];
    expect([sum('h100', input, finer), sum('a100', input, finer)]).toEqual([2.25 + 2 ** -22, 2.25]);
  });

  test.each(['bf16', 'tf32'])('the floor on the top exponent: %s', (input) => {
    expect(sum('a100', input, [2 ** -149 - 2 ** -155, 2 ** -156, 2 ** -156])).toBe(2 ** -149);
    expect(sum('a100', input, [2 ** -149 - 2 ** -155, 2 ** -156, 2 ** -157, 2 ** -157])).toBe(0);
    expect(sum('h100', input, [2 ** -149 - 2 ** -156, 2 ** -157, 2 ** -158, 2 ** -158])).toBe(2 ** -149);
    expect(sum('h100', input, [2 ** -149 - 2 ** -156, 2 ** -157 + 2 ** -158, 2 ** -159, 2 ** -159])).toBe(0);
    expect(sum('h100', input, [2 ** -151, 2 ** -152, 2 ** -152], 2 ** -127)).toBe(2 ** -127);
  });

  test.each(['e4m3', 'e5m2'])('Ada keeps 13 fraction bits, and aligns c with the products: %s', (input) => {
    expect(sum('l40s', input, [1, 2 ** -13, 2 ** -13])).toBe(1 + 2 ** -12);
    expect(sum('l40s', input, [2 ** -14, 2 ** -14], 1)).toBe(1);
  });

  test.each(['h100/mma.sync', 'b200/mma.sync'])('%s interleaves pairs', (model) => {
    for (let slot = 2; slot < 32; slot++) {
      const products = [1, 2 ** -24, ...Array(30).fill(0)].with(slot, 2 ** -24);
      expect(sum(model, 'e5m2', products)).toBe(slot % 4 < 2 ? 1 + 2 ** -23 : 1);
    }
  });
});
