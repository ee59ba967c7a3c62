import { describe, expect, it } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { Multiplier } from '../../host/jobs/gemm/multiplier.js';
import { LEAST_ELEMENTS, packOperandsQuickly } from '../../host/jobs/gemm/pack.js';
import { numberOf } from '../../src/arithmetic/formats/binary64.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { INPUT_ROUNDINGS } from '../../src/arithmetic/formats/round.js';
import { allocateWords, decode } from '../../src/arithmetic/formats/words.js';
import { finishNow } from '../../src/base/pausing.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';
import { packOperands } from '../../src/jobs/gemm/operands.js';

const NARROW = Object.values(FORMATS).filter(({ width }) => width < 64);
const ONE = { rows: 1, cols: 1, data: Float32Array.of(1) };

function quickly(view, format, inputRounding, alpha = 1, engine = 'wasm') {
  const problems = [{ a: view, b: ONE, alpha, beta: 1 }];
  const formats = { a: format, b: format, out: FORMATS.fp32 };
  return packOperandsQuickly(new Multiplier(scalarEngine, { engine }, 1), problems, formats, {
    inputRounding,
  });
}

async function expectSame(view, format, inputRounding, alpha = 1) {
  const formats = { a: format, b: format, out: FORMATS.fp32 };
  const expected = finishNow(packOperands([{ a: view, b: ONE, alpha, beta: 1 }], formats, { inputRounding }));
  const { items, counts } = await quickly(view, format, inputRounding, alpha);
  const [words, wanted] = [items[0].a.data, expected.items[0].a.data];
  const place = wanted.findIndex((word, i) => word !== words[i]);
  expect({ inputRounding, place, counts }).toEqual({ inputRounding, place: -1, counts: expected.counts });
}

/** The binades at both ends of the format and of f32, with ties, near ties and carries at every bit. */
function hardValues(format) {
  const random = new Mt19937(7);
  const values = [
    0,
    -0,
    Infinity,
    -Infinity,
    Number.MIN_VALUE,
    -Number.MAX_VALUE,
    format.hasNaN ? Number.NaN : 1,
  ];
  const low = Array.from({ length: format.fractionBits + 5 }, (_, i) => format.minExp + 1 - i);
  for (const exp of new Set([
    ...low,
    format.maxExp,
    format.maxExp + 1,
    -151,
    -149,
    -127,
    -126,
    0,
    127,
    128,
  ])) {
    for (let bit = 0n; bit < 52n; bit++) {
      const high = ((BigInt(random.next()) << 20n) >> bit) << bit;
      const half = high | (1n << bit);
      for (const fraction of [high, half, half | 1n, high | ((1n << bit) - 1n), (1n << 52n) - (1n << bit)]) {
        const value = numberOf((BigInt(exp + 1023) << 52n) | fraction);
        values.push(value, -value);
      }
    }
  }
  return values;
}

const asRow = (data, more) => ({ rows: 1, cols: data.length, data, ...more });

describe.each(NARROW)('rounding in SIMD to $name', (format) => {
  it.each([Float32Array, Float64Array])(
    'gives the words and counts of the definition from %o',
    async (Kind) => {
      const view = asRow(Kind.from(hardValues(format)));
      for (const rounding of INPUT_ROUNDINGS) await expectSame(view, format, rounding);
    },
  );

  it('takes the words of every format', async () => {
    for (const [i, own] of NARROW.entries()) {
      const random = new Mt19937(i);
      const all = allocateWords(own, own.width > 8 ? 2 ** 12 : 2 ** 9).map((_, place) =>
        own.width > 8 ? random.next() : place % 2 ** own.width,
      );
      if (own.hasInf) all[0] = (2 ** own.exponentBits - 1) << (own.fractionBits + own.padBits);
      const data = all.filter((word) => format.hasNaN || !Number.isNaN(decode(own, word)));
      await expectSame(asRow(data, { format: own }), format, INPUT_ROUNDINGS[i % 5]);
    }
  });

  it('turns its own words, with and without one NaN or padding at the end', async () => {
    const infinity = (2 ** format.exponentBits - 1) * 2 ** (format.fractionBits + format.padBits);
    const sign = 2 ** (format.width - 1);
    for (const last of [1, sign + infinity, sign + infinity + 2 ** format.padBits, 2 * sign - 1]) {
      const data = allocateWords(format, 17 * 19).fill(last, -1);
      await expectSame({ rows: 17, cols: 19, data, format, byColumns: true }, format, 'rne');
    }
  });

  it('scales in binary64 first', async () => {
    for (const alpha of [-0.3, 1e300, 1e-300])
      await expectSame(asRow(Float32Array.from(hardValues(format))), format, 'ru', alpha);
  });
});

describe('rounding in SIMD', () => {
  const random = new Mt19937(3);
  const values = Float64Array.from({ length: 70_001 }, (_, i) =>
    i % 997 === 5 ? -1e39 : 900 * (random.nextDouble() - 0.5),
  );

  it.each([
    [259, 270],
    [17, 31],
    [1, 70_001],
    [23_333, 3],
    [1, LEAST_ELEMENTS - 1],
    [1, LEAST_ELEMENTS],
  ])('cuts and turns %i×%i', async (rows, cols) => {
    const part = values.subarray(values.length - rows * cols);
    const sources = [
      { data: part },
      { data: Float32Array.from(part) },
      { data: Int32Array.from(part) },
      { data: Uint16Array.from(part, (value) => 70 * value), format: FORMATS.bf16 },
      { data: new BigUint64Array(part.slice().buffer), format: FORMATS.fp64 },
    ];
    for (const [i, source] of sources.entries()) {
      for (const name of ['e4m3', 'bf16', 'tf32', 'fp32'])
        await expectSame({ rows, cols, ...source, byColumns: true }, FORMATS[name], 'rne');
      await expectSame({ rows, cols, ...source }, [FORMATS.fp16, FORMATS.fp64][i % 2], 'rd');
    }
  });

  it('rounds integers beyond 24 bits to fp32', () =>
    expectSame(asRow(Int32Array.from({ length: 300 }, (_, i) => 2 ** 25 + i)), FORMATS.fp32, 'rne'));

  it.each(['wasm', 'scalar'])('names the operand that holds a NaN, under %s', async (engine) => {
    const view = asRow(new Float32Array(300).fill(Number.NaN, 299));
    await expect(quickly(view, FORMATS.e2m1, 'rne', 1, engine)).rejects.toThrow(
      'A holds a NaN, but e2m1 has no NaN.',
    );
  });
});
