import { expect, test } from 'vitest';
import { dot, dotBits, dotManyBits, explain, fromBits, toBits } from '../../host/index.js';
import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { parseNumber } from '../../src/arithmetic/formats/literal.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { caseOf } from '../../src/data/case.js';
import { tcemu, tcemuJson } from '../support/cli.js';
import { draw, randomUnits, unit } from '../support/units.js';

const V100 = { model: 'v100', in: 'fp16' };

test('dot takes numbers, typed arrays, text and model objects', () => {
  expect(dot([1.5, 2 ** -12, 2 ** -12], Float32Array.of(1.5, 2 ** -11, 2 ** -11), 0, V100)).toBe(
    2.25 + 2 ** -22,
  );
  expect(dot(['0x3e00', '-2^-1'], [2, '0x1p2'], '1', V100)).toBe(2);
  expect(dot([1], [2 ** -24], 1, { model: { base: 'h100', rounding: 'ru' }, in: 'fp16' })).toBe(1 + 2 ** -23);
  expect(dot([1.0004], [1], 0, { ...V100, inputRounding: 'ru' })).toBe(1 + 2 ** -10);
  expect(dot([0.1], [10], -1, { model: 'a100', in: 'fp64' })).toBe(2 ** -54);
});

test('bit patterns go in and out', async () => {
  expect(dotBits(Uint16Array.of(0x3e00), [0x4000], 0, V100)).toBe(0x40400000);
  expect(dotBits([0x4000000000000000n], [0x4000000000000000n], 0n, { model: 'h100', in: 'fp64' })).toBe(
    0x4010000000000000n,
  );
  expect(toBits([1, 1000], 'e4m3')).toEqual({
    bits: Uint8Array.of(0x38, 0x7e),
    total: 2,
    rounded: 1,
    overflowed: 1,
    zeroed: 0,
  });
  expect(fromBits([0x38, 0x7f], 'e4m3')).toEqual(Float64Array.of(1, Number.NaN));
  const each = unit('h100', 'e4m3');
  const batch = draw(each.formats, { ensemble: 'bits', k: 1000 }, 50);
  const repeated = (words) =>
    new words.constructor(100 * words.length).map((_, i) => words[i % words.length]);
  // Large enough for the workers, and a Buffer, whose slice is no copy.
  const [a, b, c] = [Buffer.from(repeated(batch.a)), repeated(batch.b), repeated(batch.c)];
  expect(await dotManyBits(a, b, c, { model: 'h100', in: 'e4m3' })).toEqual(
    repeated(evaluateBatch(each, batch)),
  );
  expect(a).toHaveLength(5e6);
});

test.each([
  [() => dot([1], [1, 2], 0, V100), 'a has 1 values and b has 2'],
  [() => dot([], [], 0, V100), 'from 1 to'],
  [() => dot([null], [1], 0, V100), 'a holds null, which is no number'],
  [() => dot([1], [1], 0, { in: 'fp16' }), 'No model was given'],
  [() => dot([1], [1], 0), 'No format was given'],
  [() => dotBits([0x10000], [1], 0, V100), 'a[0] is 65536, which is no fp16 bit pattern'],
  [() => dotBits(Float32Array.of(1), [1], 0, V100), 'a must be an integer array'],
  [() => dotBits(Uint8Array.of(16), [1], 0, { model: 'b200', in: 'e2m1' }), 'no e2m1 bit pattern'],
])('bad call %# is refused', (call, message) => expect(call).toThrow(message));

test('a trace shows the lost bits, and the cause of a difference', () => {
  const explanation = explain([1.5, 2 ** -12, 2 ** -12], [1.5, 2 ** -11, 2 ** -11], 0, {
    ...V100,
    against: 'v100/gnft',
  });
  const [own, other] = explanation.traces;
  expect(own).toMatchObject({ ulpsFromExact: 0, error: 0, steps: [{ topExponent: 0, cutExponent: -23 }] });
  expect(other).toMatchObject({
    ulpsFromExact: -1,
    error: -1,
    steps: [{ topExponent: 1, cutExponent: -22 }],
  });
  expect(own.steps[0].rows[0]).toMatchObject({
    factors: ['1.5', '1.5'],
    bits: '1001',
    leadingExponent: 1,
    exponent: 0,
  });
  expect(other.steps[0].rows[1]).toMatchObject({ value: '2^-23', aligned: '0' });
  expect(explanation.cause.parameters).toEqual(['products']);
});

test("a trace's rows add up, end in the result, and survive JSON", () => {
  for (const each of [...randomUnits(30, 4), unit('fma', 'bf16'), unit('exact', 'fp16')]) {
    const batch = draw(each.formats, { ensemble: 'edges', k: 11 }, 30);
    for (let row = 0; row < 30; row++) {
      const { a, b, c } = caseOf(each.formats, batch, row);
      const explanation = explain(a, b, c, { model: each.name, ...formatNames(each.formats) });
      const [{ steps, value, d }] = explanation.traces;
      expect(JSON.parse(JSON.stringify(explanation.traces))).toEqual(explanation.traces);
      expect([steps.at(-1).rows.at(-1).value, d]).toEqual([value, explanation.d]);
      for (const { rows } of steps.filter((step) => step.topExponent !== null)) {
        expect(rows.slice(0, -2).reduce((sum, term) => sum + parseNumber(term.aligned), 0)).toBe(
          parseNumber(rows.at(-2).value),
        );
      }
    }
  }
});

test('the command takes negative values, says what it rounded, and draws two models side by side', async () => {
  const command = 'dot --model h100 --against v100 --in fp16 --a -1,2^-12,0.1 --b -1,-2^-12,0 --c -0';
  expect(await tcemuJson(`${command} --engine wasm`)).toMatchObject({
    engine: 'wasm',
    d: '3f7fffff',
    other: '3f800000',
    value: 1 - 2 ** -24,
  });
  const { stdout, stderr } = await tcemu(`${command} --explain`);
  expect(stderr).toBe('a: 1 of 3 rounded to fp16 (0 overflowed, 0 became zero).\n');
  expect(stdout).toMatch(/-\.{24}1\.\|.*│.*-\.{24}\|x +becomes 0/);
  expect(stdout).toContain('They differ: h100 keeps 25 fraction bits');
});

test.each([
  ['fma', 'nvfp4', [1, 1], [1, -1], 2 ** -30, 1, /^b200 loses nothing here, while fma rounds/],
  ['fma', 'mxfp4', [1, 1], [1, -1], 0, 2 ** 100, /while fma overflows/],
  [
    'exact',
    'bf16',
    [2 ** 30, 2 ** 30, 2 ** -14],
    [1, -1, 1],
    0,
    undefined,
    /^b200 keeps only 25 [^,]*exponent, while/,
  ],
])('blames no step that lost nothing, against %s in %s', (against, input, a, b, c, scale, sentence) => {
  const scales = scale && { scaleA: [scale], scaleB: [scale] };
  expect(explain(a, b, c, { model: 'b200', against, in: input, ...scales }).cause.sentence).toMatch(sentence);
});
