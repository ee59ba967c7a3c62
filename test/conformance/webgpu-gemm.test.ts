// What only WebGPU's matrix products have: the guards of the fast kernel, its form for large products, and the cuts.
import { afterAll, describe, expect, test, vi } from 'vitest';
import { scalarEngine } from '../../host/engines/scalar.js';
import { Device } from '../../host/engines/webgpu/device.js';
import { planBlocks } from '../../host/engines/webgpu/gemm/block-plan.js';
import { rowsPerThread } from '../../host/engines/webgpu/gemm/kernels.js';
import { multiply, multiplyWhole } from '../../host/engines/webgpu/products.js';
import { gemmBits } from '../../host/index.js';
import { isWorthGpu } from '../../host/jobs/gemm/gpu-worth.js';
import { Multiplier } from '../../host/jobs/gemm/multiplier.js';
import { platform } from '../../host/platform/node.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { allocateWords, encode } from '../../src/arithmetic/formats/words.js';
import { checkSchedule } from '../../src/jobs/gemm/schedule.js';
import { needsWebgpu } from '../support/engines.js';
import { draw, unit } from '../support/units.js';

const hasWebgpu = await needsWebgpu();
const device = hasWebgpu ? await Device.open(await platform.requestAdapter(true)) : undefined;
afterAll(() => device?.close());

const firstWrong = (actual, expected) => [actual.length, expected.findIndex((word, i) => word !== actual[i])];
const expectSame = (actual, expected) => expect(firstWrong(actual, expected)).toEqual([expected.length, -1]);

/** Words for a rows×cols matrix, from `ensemble`'s draws of a, b or c. */
function drawn(formats, name, rows, cols, ensemble) {
  const batch = draw(formats, { ensemble, k: name === 'c' ? 1 : cols }, name === 'c' ? rows * cols : rows);
  return { rows, cols, format: name === 'c' ? formats.out : formats[name], data: batch[name] };
}

const largest = (format) => 2 - 2 ** -format.fractionBits;
const least = (format) => 2 ** (format.minExp - format.fractionBits);

/** Tiles in which every element has the largest sum, or the lowest exponents; and hard draws. */
function* extremeTiles({ model, formats }) {
  const { a, b, out } = formats;
  const [rows, cols, k] = [8, 32, model.blockSize];
  const filled = (format, length, value) => allocateWords(format, length).fill(encode(format, value));
  const lowest = (format) => largest(format) * 2 ** format.minExp;
  for (const sign of [1, -1]) {
    for (const [x, y, c] of [
      [largest(a), largest(b), largest(out)],
      [largest(a), largest(b), 0],
      [lowest(a), lowest(b), 0],
      [least(a), least(b), 0],
      [0, largest(b), least(out)],
      [2 ** a.maxExp, 0, least(out)],
      [least(a), least(b), -least(out)],
    ]) {
      const words = { a: filled(a, rows * k, sign * x), b: filled(b, k * cols, y) };
      yield { rows, cols, k, ...words, c: filled(out, rows * cols, sign * c) };
    }
  }
  for (const ensemble of ['edges', 'normal']) {
    const [a, b, c] = [
      ['a', rows, 2 * k + 1],
      ['b', 2 * k + 1, cols],
      ['c', rows, cols],
    ].map((shape) => drawn(formats, ...shape, ensemble).data);
    yield { rows, cols, k: 2 * k + 1, a, b, c };
  }
}

describe.runIf(hasWebgpu)('each side of a guard of the fast kernel', () => {
  test.each([
    ['blockSize=32,extraBits=-10', 'e4m3', { SLOTS: 32, HAS_MARKS: true }],
    ['blockSize=33,extraBits=-10', 'e4m3', undefined],
    ['blockSize=4,extraBits=-10', 'e5m2,e2m1', { HAS_MARKS: false }],
    ['blockSize=4,extraBits=-2', 'bf16', { IS_NUDGED: true }],
    ['blockSize=4,extraBits=-1', 'bf16', { IS_NUDGED: false }],
    ['blockSize=15', 'fp16', { MAY_WRAP: false }],
    ['blockSize=16', 'fp16', { MAY_WRAP: true, PARTS: 1 }],
    ['blockSize=17', 'fp16', { PARTS: 2 }],
    ['blockSize=32', 'e4m3', { PARTS: 2 }],
    ['blockSize=32', 'bf16', undefined],
    ['blockSize=1,extraBits=6', 'fp16', { POINT: 29 }],
    ['blockSize=1,extraBits=7', 'fp16', undefined],
    ['blockSize=4,extraBits=-16', 'e5m2,e2m1 fp16', { HAS_TINY_PRODUCTS: false, MAY_VANISH: false }],
    [
      'blockSize=4,extraBits=-16,widenInputs=true',
      'e4m3 fp16',
      { HAS_TINY_PRODUCTS: true, HAS_MARKS: false },
    ],
    ['blockSize=4,extraBits=-16', 'e5m2,e4m3 fp16', { HAS_TINY_PRODUCTS: true, MAY_VANISH: true }],
    ['blockSize=4,extraBits=-16,alignRounding=rne', 'bf16', undefined],
    ['blockSize=4,extraBits=-16,products=normalised', 'bf16', undefined],
  ])('%s on %s', async (settings, formats, plan) => {
    const each = unit(`custom,minExponent=none,${settings}`, ...formats.split(' '));
    for (const tile of extremeTiles(each))
      expectSame(await multiply(device, each, tile), await scalarEngine.multiply(each, tile));
    expect(planBlocks(each)).toEqual(plan && expect.objectContaining(plan));
  });
});

describe.runIf(hasWebgpu)('four rows a thread', () => {
  test.each([
    ['h100', 'bf16', {}],
    ['h100', 'e4m3', { promote: 32, store: 'bf16' }],
    ['b200/mma.sync', 'e5m2', {}],
  ])('%s on %s', async (model, input, schedule) => {
    const { formats } = unit(model, input);
    const [rows, cols, k] = [67, 2051, 41];
    expect(rowsPerThread({ rows, cols })).toBe(4);
    const [a, b] = [drawn(formats, 'a', rows, k, 'edges'), drawn(formats, 'b', k, cols, 'normal')];
    b.data.set(drawn(formats, 'b', 1, cols, 'bits').data, 7 * cols);
    const c = drawn(formats, 'c', rows, cols, 'edges');
    const on = async (engine) =>
      (await gemmBits(a, b, { model, in: input, c, ...schedule, engine, reference: 'none' })).data;
    expectSame(await on('webgpu'), await on('wasm'));
  });
});

describe.runIf(hasWebgpu)('a whole schedule on the device', () => {
  /** Checks D against the scalar engine's, and the progress against the products. */
  async function check(on, each, operands, given) {
    const schedule = checkSchedule(given, each.formats, { alpha: -0.7, beta: 1.3 });
    let done = 0;
    const advance = async (products) => {
      done += products;
    };
    const product = { unit: each, operands, schedule, format: schedule.store };
    const actual = await multiplyWhole((work) => work(on), product, advance);
    expectSame(actual, (await new Multiplier(scalarEngine, {}, 1).multiply(each, operands, schedule)).data);
    expect(done).toBe(actual.length * operands.a.cols);
  }
  const factors = ({ formats }, rows, k, cols, ensemble = 'normal') => ({
    a: drawn(formats, 'a', rows, k, ensemble),
    b: drawn(formats, 'b', k, cols, ensemble),
  });
  const limited = (limits) =>
    Object.create(
      device,
      Object.fromEntries(Object.entries(limits).map(([name, value]) => [name, { value }])),
    );
  const e4m3 = unit('custom,minExponent=none,blockSize=32,extraBits=-10', 'e4m3');

  test.each(['fp32', 'bf16', 'fp16', 'e4m3', 'e5m2'])(
    'adds, and stores as %s, any two words',
    async (store) => {
      // With k = 1 and B = 1, the accumulator adds A to C.
      const each = unit('fma', 'fp32');
      const a = drawn(each.formats, 'c', 96, 1, 'edges');
      const c = drawn(each.formats, 'c', 96, 64, 'edges');
      for (const [row, word] of a.data.entries())
        c.data.set(
          [0, 1, -1, 2 ** 23, 24 * 2 ** 23, -24 * 2 ** 23].flatMap((step) => [
            word + step,
            (word + step) ^ (2 ** 31),
          ]),
          64 * row,
        );
      const b = { rows: 1, cols: 64, format: FORMATS.fp32, data: new Uint32Array(64).fill(0x3f800000) };
      await check(device, each, { a, b, c }, { promote: 1, store });
    },
  );

  test.each([
    [{ promote: 32, splitK: 3, kTile: 64, reduce: 'serial', store: 'bf16' }, [1, 37]],
    [{ splitK: 5, kTile: 6, slices: 2, splitLayout: 'interleaved', reduce: 'pairwise' }, [35, 1]],
    [{ promote: 16, epilogue: true }, [35, 37], 16],
  ])('in several regions, windows and groups: %j', async (given, shapeOfC, runLength) => {
    const k = 700;
    const scale = (rows) => {
      const cols = Math.ceil(k / runLength);
      return {
        rows,
        cols,
        data: Float64Array.from({ length: rows * cols }, (_, i) => Math.fround(Math.sin(i))),
      };
    };
    const scales = runLength && { a: scale(35), b: scale(37), runLength };
    const operands = {
      ...factors(e4m3, 35, k, 37),
      c: drawn(e4m3.formats, 'c', ...shapeOfC, 'normal'),
      scales,
    };
    await check(limited({ maxWords: 5000, maxGroups: 2 }), e4m3, operands, given);
  });

  test.each([{}, { splitK: 2, kTile: 8 }, { promote: 8 }, { epilogue: true }, { store: 'bf16' }])(
    "AMD's NaN stays only if the unit has the last word: %j",
    async (given) => {
      const each = unit('mi300', 'bf16');
      const operands = { ...factors(each, 9, 16, 9, 'edges'), c: drawn(each.formats, 'c', 9, 9, 'edges') };
      operands.a.data[0] = 0x7fc0;
      await check(device, each, operands, given);
    },
  );

  test('the fast kernel decodes every fnuz word', async () => {
    const each = unit('custom,blockSize=2', 'e4m3fnuz,e5m2fnuz');
    const data = Uint8Array.from({ length: 256 }, (_, word) => word);
    const tile = { rows: 256, cols: 256, k: 1, a: data, b: data, c: new Uint32Array(256 * 256) };
    expect(planBlocks(each)).toBeDefined();
    expectSame(await multiply(device, each, tile), await scalarEngine.multiply(each, tile));
  });

  test.each([
    [511, {}],
    [512, {}],
    [3001, { splitK: 2, kTile: 2900 }],
  ])('exact, in shares from k = 512: %i %j', async (k, given) => {
    const each = unit('exact', 'bf16');
    const operands = { ...factors(each, 3, k, 5), c: drawn(each.formats, 'c', 3, 5, 'normal') };
    // Infinities of both signs, in different shares.
    operands.a.data.set([0x7f80], 0);
    operands.a.data.set([0xff80], k - 1);
    await check(device, each, operands, given);
  });

  test('a thin product under exact takes few dispatches, and one readback', async () => {
    const { GPUBuffer, GPUComputePassEncoder } = (await import('webgpu')).globals;
    const count = (prototype, method) => {
      const original = prototype[method];
      const counted = vi.fn(original);
      prototype[method] = counted;
      return () => {
        prototype[method] = original;
        return counted.mock.calls;
      };
    };
    const each = unit('exact', 'bf16');
    const counters = [
      count(GPUComputePassEncoder.prototype, 'dispatchWorkgroups'),
      count(GPUBuffer.prototype, 'mapAsync'),
    ];
    await check(device, each, factors(each, 2, 2 ** 14, 2), {}).finally(() =>
      counters.push(counters.map((stop) => stop())),
    );
    const [dispatches, readbacks] = counters[2];
    expect(dispatches).toEqual([
      [1, 1, 64],
      [1, 1, 1],
      [1, 1, 1],
    ]);
    expect(readbacks).toHaveLength(1);
  });
});

test.each([
  ['h100', 512, 1024, 512, {}, true],
  ['h100', 512, 1023, 512, {}, false],
  ['h100', 16, 4096, 8192, {}, true],
  ['h100', 15, 4096, 8192, {}, false],
  ['h100', 64, 2 ** 17, 64, {}, true],
  ['h100', 63, 2 ** 17, 64, {}, false],
  ['h100', 63, 2 ** 17, 64, { splitK: 2 }, true],
  ['exact', 1, 2 ** 23, 1, {}, true],
  ['fma', 1, 2 ** 23, 1, {}, false],
])('whether auto gives a GPU %s at %i×%i×%i %j', (model, rows, k, cols, given, isWorth) => {
  const each = unit(model, 'bf16');
  const schedule = checkSchedule(given, each.formats, { alpha: 1, beta: 1 });
  expect(isWorthGpu({ unit: each, operands: { a: { rows, cols: k }, b: { rows: k, cols } }, schedule })).toBe(
    isWorth,
  );
});
