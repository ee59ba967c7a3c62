import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { roundDyadic, toDyadic } from '../../src/arithmetic/formats/dyadic.js';
import { FORMATS, findFormat } from '../../src/arithmetic/formats/format.js';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { formatValue, parseCount, parseNumber, parseWord } from '../../src/arithmetic/formats/literal.js';
import { noRounding, quantise } from '../../src/arithmetic/formats/quantise.js';
import { INPUT_ROUNDINGS, roundTo } from '../../src/arithmetic/formats/round.js';
import { decode, decodeAll, encode, maxFiniteCode } from '../../src/arithmetic/formats/words.js';
import { unpack } from '../support/oracle.js';

const { fp64, fp32, tf32, bf16, fp16, e4m3, e2m1 } = FORMATS;
const NARROW = Object.values(FORMATS).filter(({ width }) => width <= 16);
const typed = (format, text, rounding = 'rne') => parseWord(format, text, rounding, noRounding());

describe.each(NARROW.map((format) => [format.name, format]))('%s', (name, format) => {
  test('every code has the value that the oracle gives it, and round-trips, as text too', () => {
    const wrong = [];
    for (let word = 0; word < 2 ** format.width; word++) {
      const { kind, negative, m, e, fraction } = unpack(name, word);
      const magnitude = { nan: Number.NaN, inf: Infinity, finite: Number(m) * 2 ** (e - fraction) }[kind];
      const value = decode(format, word);
      const back = kind === 'nan' && !name.endsWith('fnuz') ? 2 ** (format.width - 1) - 1 : word;
      const isRight = Object.is(value, negative ? -magnitude : magnitude) && encode(format, value) === back;
      if (!isRight || typed(format, formatValue(value)) !== back) wrong.push(word);
    }
    expect(wrong).toEqual([]);
  });

  test('rounds rightly at, and either side of, every midpoint', () => {
    const wrong = [];
    for (let word = 0; word < maxFiniteCode(format); word++) {
      const [low, high] = [decode(format, word), decode(format, word + 1)];
      const middle = (low + high) / 2;
      const values = [middle * (1 - 2 ** -50), middle, middle * (1 + 2 ** -50)];
      const expected = {
        rne: [low, word % 2 ? high : low, high],
        rna: [low, high, high],
        rz: [low, low, low],
        rd: [low, low, low],
        ru: [high, high, high],
      };
      for (const mode of INPUT_ROUNDINGS) {
        const mirrored = { ru: 'rd', rd: 'ru' }[mode] ?? mode;
        const isRight = (x, i) =>
          roundTo(format, x, mode) === expected[mode][i] &&
          roundTo(format, -x, mirrored) === -expected[mode][i];
        if (!values.every(isRight)) wrong.push([word, mode]);
      }
    }
    expect(wrong).toEqual([]);
  });
});

test('fp32 rounding agrees with Math.fround, and both rounding routines with each other', () => {
  const values = fc.tuple(fc.double({ min: -2, max: 2, noNaN: true }), fc.integer({ min: -160, max: 130 }));
  const property = fc.property(
    values,
    fc.constantFrom(...INPUT_ROUNDINGS),
    fc.constantFrom(...Object.values(FORMATS)),
    ([x, exp], mode, format) => {
      const value = x * 2 ** exp;
      fc.pre(value !== 0);
      expect(roundTo(fp32, value, 'rne')).toBe(Math.fround(value));
      expect(roundDyadic(format, toDyadic(value), mode).value).toBe(roundTo(format, value, mode));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test('tf32 ignores its low 13 bits, and rounds toward zero by default', () => {
  expect(decode(tf32, 0x7f800001)).toBe(Infinity);
  expect(decode(tf32, 0x3f801fff)).toBe(1);
  expect([...quantise(tf32, [2 - 2 ** -20]).words]).toEqual([0x3fffe000]);
});

test('rna takes ties away from zero, in numbers and in typed values, and only ties', () => {
  const ties = [1 + 2 ** -11, -1 - 2 ** -11, 2 ** -137, (2 - 2 ** -11) * 2 ** 127];
  expect([...quantise(tf32, ties, 'rna').words]).toEqual([0x3f802000, 0xbf802000, 0x2000, 0x7f800000]);
  const texts = ['1+2^-11', '-1.00048828125', '1.00048828124999999999999', '0x1.002p0'];
  expect(texts.map((text) => typed(tf32, text, 'rna'))).toEqual([
    0x3f802000, 0xbf802000, 0x3f800000, 0x3f802000,
  ]);
  expect(typed(fp64, '1+2^-53', 'rna')).toBe(0x3ff0000000000001n);
});

test('values that are rounded, overflow or vanish are counted', () => {
  const { words, counts } = quantise(e4m3, [1, 1.01, 1e9, -Infinity, 1e-9, 0, Number.NaN, 460]);
  expect([...decodeAll(e4m3, words)]).toEqual([1, 1, 448, -448, 0, 0, Number.NaN, 448]);
  expect(counts).toEqual({ total: 8, rounded: 5, overflowed: 2, zeroed: 1 });
  expect([...quantise(fp16, [65519, 65520]).words]).toEqual([0x7bff, 0x7c00]);
  expect([...quantise(fp16, [1e9, Infinity], 'rz').words]).toEqual([0x7bff, 0x7c00]);
  expect(() => quantise(e2m1, [Number.NaN])).toThrow('e2m1 has no NaN');
});

test('a value is rounded once, never through fp32 or binary64', () => {
  expect([...quantise(bf16, [1 + 2 ** -8 + 2 ** -40]).words]).toEqual([0x3f81]);
  expect(typed(bf16, '1.003906250000000000000000000001')).toBe(0x3f81);
  expect(typed(bf16, '1.00390625')).toBe(0x3f80);
});

test.each([
  ['1.5', 0x3e00],
  ['-.5e1', 0xc500],
  ['2^-24', 0x0001],
  ['-2^(-14)', 0x8400],
  ['1 + 2^-10', 0x3c01],
  ['3*2**-25-2^-25', 0x0001],
  ['-0x1.8p-1', 0xba00],
  ['0X3E00', 0x3e00],
  ['0b11111000000000', 0x3e00],
  ['-0', 0x8000],
  ['−Inf', 0xfc00],
  ['NaN', 0x7fff],
  ['1e999', 0x7c00],
])('%s is read as a value', (text, word) => expect(typed(fp16, text)).toBe(word));

test.each([
  '',
  '1,5',
  '1..2',
  '2^',
  '*2',
  '1+',
  '0x',
  '0x1.8',
  '-0x3c00',
  '0x10000',
  'one',
  '1e99999999',
  '1 2',
])('"%s" is refused', (text) =>
  expect(() => typed(fp16, text)).toThrow(/is not a value|does not fit|exponent beyond/),
);

test('decimals are read as JavaScript reads them, and any number round-trips as text', () => {
  const property = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
    expect(parseNumber(String(value))).toBe(value + 0);
    expect(decode(fp64, typed(fp64, formatValue(value)))).toBe(value);
  });
  fc.assert(property, { seed: 2, numRuns: 2000 });
});

test('counts are whole, and exact up to 2^53', () => {
  expect(['1e8', '2.5e3', '2^53', '1_000', '9007199254740991', '0'].map(parseCount)).toEqual([
    1e8,
    2500,
    2 ** 53,
    1000,
    2 ** 53 - 1,
    0,
  ]);
  for (const text of ['1.5', '-1', '9007199254740993', '1e16', 'many', ''])
    expect(() => parseCount(text)).toThrow('not a whole number');
});

test('formats go by their other names, and only fitting pairs are taken', () => {
  const names = [
    'HALF',
    'binary32',
    'double',
    'bfloat16',
    'tf19',
    'float8_e4m3fn',
    'fp8-e5m2',
    'fp4-e2m1',
    'fp6-e3m2',
  ];
  expect(names.map((name) => findFormat(name).name).join(' ')).toBe(
    'fp16 fp32 fp64 bf16 tf32 e4m3 e5m2 e2m1 e3m2',
  );
  expect(() => findFormat('bf61')).toThrow('Did you mean bf16?');
  expect(() => resolveFormats('fp16,bf16')).toThrow('only formats of 8 bits or fewer');
  expect(() => resolveFormats('bf16', 'fp16')).toThrow('bf16 input has fp32 output');
});
