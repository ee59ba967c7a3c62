// The part of the suite that holds whole products to their schedules: random ones, and those of real libraries.
import { describe, expect, test } from 'vitest';
import { gemm, gemmBits } from '../../host/index.js';
import { Mt19937 } from '../../src/data/sampling/mt19937.js';
import { needsData } from '../support/needs.js';
import { libraryProducts, readProduct, SMALL_INPUTS } from './library-products.js';
import { range, scheduledElement } from './schedule-oracle.js';

/** WebGPU compiles a kernel for each, so it takes only the first three. */
const UNITS = [
  { model: 'h100', in: 'e4m3,e5m2' },
  { model: 'a100', in: 'tf32' },
  { model: 'v100', in: 'fp16', out: 'fp16' },
  { model: 'h100', in: 'bf16' },
  { model: 'l40s', in: 'e4m3' },
  { model: 'a100', in: 'fp64' },
  // These two can give -0.
  { model: 'fma,rounding=rd', in: 'fp32' },
  { model: 'a100,rounding=rd', in: 'fp64' },
];

/** The leading dimensions of A, B, C and D. */
const STACKS = [
  [[2], [], [], [2]],
  [[], [2], [2], [2]],
  [[2, 1], [3], [1, 3], [2, 3]],
  [[1], [], [2], [2]],
];

const flip = (rows) => rows[0].map((_, col) => rows.map((row) => row[col]));
const nest = (sides, make) => (sides.length ? range(sides[0]).map(() => nest(sides.slice(1), make)) : make());
const mapStack = (stack, change) =>
  Array.isArray(stack[0][0]) ? stack.map((item) => mapStack(item, change)) : change(stack);
const placesIn = (sides) =>
  sides.reduce((all, side) => all.flatMap((place) => range(side).map((i) => [...place, i])), [[]]);
/** Broadcasting, as NumPy does it. */
const at = (array, depth, place) =>
  place.slice(place.length - depth).reduce((list, i) => list[list.length === 1 ? 0 : i], array);

function randomProduct(unit, seed) {
  const random = new Mt19937(seed);
  const pick = (...choices) => choices[random.next() % choices.length];
  const maybe = (...choices) => pick(undefined, pick(...choices));
  const ordinary = () => (random.nextDouble() - 0.5) * 2 ** (random.next() % 5);
  const rarely = (odds, rare) => () => (random.next() % odds ? ordinary() : rare());

  const scaling = pick('none', 'none', 'alpha', 'epilogue', 'numbers', 'lines', 'runs');
  const isLarge = seed % 16 === 0;
  const [m, n] = isLarge ? [3, 131] : [pick(1, 2, 3), pick(1, 4)];
  const slices = scaling === 'runs' ? 1 : pick(1, 1, 2, 3);
  const promote = scaling === 'runs' ? (isLarge ? 16 : maybe(8, 48)) : maybe(5, 32, 128);
  const runLength = promote ?? 128;
  const k = (scaling === 'runs' ? runLength : 0) + 1 + (random.next() % (isLarge ? 40 : pick(8, 100, 300)));
  const store = unit.in === 'fp64' ? undefined : pick(undefined, 'fp32', 'bf16', 'fp16', 'e4m3', 'e5m2');
  const options = {
    ...unit,
    inputRounding: maybe('rna', 'rna', 'rne', 'rz', 'ru', 'rd'),
    promote,
    splitK: pick(undefined, 2, 3, 4, 5, 8, 24),
    kTile: scaling === 'runs' ? runLength * pick(1, 2) : slices * pick(1, 3, 8, 32),
    splitLayout: maybe('interleaved'),
    slices,
    reduce: pick('fp32', 'serial', 'partials', 'pairwise'),
    store,
    scaleD: store?.startsWith('e') ? maybe(0.93, -3.1) : undefined,
    beta: maybe(-1.3, 0.7, 0),
    transposeA: maybe(true),
    transposeB: maybe(true),
    ...{
      alpha: { alpha: -0.7 },
      epilogue: { epilogue: true, alpha: pick(1, -0.7) },
      numbers: { scaleA: pick(0.3, -1.7), scaleB: maybe(0.11, 90.1) },
    }[scaling],
  };

  const value = pick(
    ordinary,
    ordinary,
    // Ties of the input formats.
    () => pick(1, -2) * (1 + pick(1, 3) * 2 ** -pick(3, 4, 8, 11)),
    rarely(3 * k, () => pick(Infinity, -Infinity, Number.NaN, 6e4, -3e38)),
    () => pick(0, -0, -0, 0, -1e-30),
  );
  const [stackA, stackB, stackC, stackD] = isLarge || seed % 3 ? [[], [], [], []] : pick(...STACKS);
  const [a, b] = [nest([...stackA, m, k], value), nest([...stackB, k, n], value)];
  const hasC = stackC.length > 0 || pick(true, false);
  const c = hasC
    ? nest(
        [...stackC, pick(1, m), pick(1, n)],
        pick(value, ordinary, () => -0),
      )
    : undefined;

  // A 1×1 scale is a number.
  const hasScales = scaling === 'runs' || (scaling === 'lines' && m * n > 1);
  const runs = scaling === 'runs' ? Math.ceil(k / runLength) : 1;
  const group = scaling === 'runs' ? pick(1, 128) : 1;
  const scaleA = nest([...stackA, m, runs], ordinary);
  const scaleB = nest([runs, Math.ceil(n / group)], ordinary);
  const scalesAt = (place, i, j) => {
    const lists = { a: at(scaleA, stackA.length, place)[i], b: flip(scaleB)[Math.floor(j / group)] };
    return scaling === 'runs' ? lists : { a: lists.a[0], b: lists.b[0] };
  };
  const asGiven = (stack, isTransposed) => (isTransposed ? mapStack(stack, flip) : stack);
  if (hasScales) {
    options.scaleA = asGiven(scaleA, options.transposeA);
    options.scaleB = asGiven(scaleB, options.transposeB);
  }

  const expected = placesIn(stackD).flatMap((place) => {
    const columns = flip(at(b, stackB.length, place));
    return placesIn([m, n]).map(([i, j]) =>
      scheduledElement(
        options,
        at(a, stackA.length, place)[i],
        columns[j],
        c && at(c, stackC.length + 2, [...place, i, j]),
        hasScales ? scalesAt(place, i, j) : undefined,
      ),
    );
  });
  const given = [asGiven(a, options.transposeA), asGiven(b, options.transposeB)];
  return { given, options: { ...options, c }, batch: stackD, expected };
}

export function scheduleConformance(engine) {
  describe('random schedules', () => {
    const [units, count] = engine === 'webgpu' ? [UNITS.slice(0, 3), 16] : [UNITS, 96];
    test.each(units.map((unit, index) => [unit, index]))('%j', async (unit, index) => {
      for (const seed of range(count).map((i) => 1000 * index + i)) {
        const { given, options, batch, expected } = randomProduct(unit, seed);
        const d = await gemm(...given, { ...options, engine, reference: 'none' });
        const described = `seed ${seed}: ${JSON.stringify({ ...d.report.shape, ...d.report.schedule })}`;
        expect([d.batch ?? [], [...d.data]], described).toEqual([batch, expected]);
      }
    });
  });

  test.each(SMALL_INPUTS)('small inputs: $options', async ({ a, b, options, d }) => {
    expect([...(await gemm(a, b, { ...options, engine })).data]).toEqual(d.map(Math.fround));
  });

  test.each([
    ['e4m3', [0x7e, 0xfe, 0x7e, 0x7f]],
    ['e5m2', [0x7b, 0xfb, 0x7b, 0x7f]],
    ['fp16', [0x7c00, 0xfc00, 0x7c00, 0x7fff]],
    ['bf16', [0x7f80, 0xff80, 0x4800, 0x7fff]],
  ])('Inf, -Inf, 2^17 and a negative NaN stored as %s', async (store, words) => {
    const a = [[0x7f800000], [0xff800000], [0x48000000], [0xffc00000]];
    const d = await gemmBits(a, [[0x3f800000]], { model: 'a100', in: 'tf32', store, engine });
    expect([...d.data]).toEqual(words);
  });

  describe.runIf(needsData())("libraries' products", () => {
    test.each(libraryProducts())('$file', async (product) => {
      // The slow engines take the last rows alone.
      const { a, b, d } = await readProduct(product, engine === 'wasm' ? Infinity : 2 ** 21);
      const actual = await gemmBits(a, b, { ...product.options, engine, reference: 'none' });
      expect([actual.data.length, actual.data.findIndex((word, i) => word !== d[i])]).toEqual([d.length, -1]);
    });
  });
}
