// gemm and match in block-scaled formats: the rules, data that are already quantised, and the report.
import { describe, expect, test } from 'vitest';
import { dotReport } from '../../host/api/dot.js';
import { dot, gemm, gemmBits, InputError, match, toBits } from '../../host/index.js';
import { mix } from '../../src/data/sampling/generators.js';

const on = (format, more = {}) => ({ model: 'b200', in: format, engine: 'scalar', ...more });
const table = (rows, cols, at) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => at(i, j)));
const turn = (rows) => table(rows[0].length, rows.length, (i, j) => rows[j][i]);
const noise = (rows, cols, seed, spread = 4) =>
  table(
    rows,
    cols,
    (i, j) => ((mix(seed + 1000 * i + j) % 2001) / 1000 - 1) * 2 ** (mix(seed + 77 * i + (j >> 4)) % spread),
  );
const bytes = (rows) => ({ rows: rows.length, cols: rows[0].length, data: Uint8Array.from(rows.flat()) });
const E2M1 = [0, 0.5, 1, 1.5, 2, 3, 4, 6, -0, -0.5, -1, -1.5, -2, -3, -4, -6];

describe('rules', () => {
  const quantised = (values, format, scaleRule) => dotReport(values, values, 0, on(format, { scaleRule }));

  // The exponents of floor, rceil, even and ceil.
  test.each([
    ['mxfp4', 4, [0, 0, 0, 0]],
    ['mxfp4', 5, [0, 0, 0, 1]],
    ['mxfp4', 6, [0, 0, 0, 1]],
    ['mxfp4', 6 + 2 ** -30, [0, 0, 0, 1]],
    ['mxfp4', 6 + 2 ** -21, [0, 1, 0, 1]],
    ['mxfp4', 6.99, [0, 1, 0, 1]],
    ['mxfp4', 7, [0, 1, 1, 1]],
    ['mxfp8', 448, [0, 0, 0, 1]],
    ['mxfp8', 495, [0, 1, 0, 1]],
    ['mxfp8', 496, [0, 1, 1, 1]],
    ['mxfp8-e5m2', 1, [-15, -15, -15, -15]],
    ['mxfp6-e3m2', 30, [0, 1, 1, 1]],
    ['mxfp6-e2m3', 7.6, [0, 1, 0, 1]],
    ['mxfp4', 0, [-127, -127, -127, -127]],
    ['mxfp4', 1e-300, [-127, -127, -127, -127]],
    ['mxfp4', 1e300, [127, 127, 127, 127]],
    ['mxfp8', Infinity, [128, 128, 128, 128]],
  ])('%s scales a largest magnitude of %d', (format, largest, exponents) => {
    const found = ['floor', 'rceil', 'even', 'ceil'].map((rule) => quantised([-largest], format, rule).sa[0]);
    expect(found.map((hex) => Number.parseInt(hex, 16) - 127)).toEqual(exponents);
  });

  test("ties go to even, but toward zero in ModelOpt's MXFP4", () => {
    const values = [6, 0.25, 0.75, 1.25, -1.75, 2.5, 3.5, 5, 0.75 + 2 ** -24];
    const elements = (format, rule) =>
      quantised(values, format, rule).a.map((hex) => E2M1[Number.parseInt(hex, 16)]);
    expect(elements('mxfp4', 'rceil')).toEqual([6, 0, 1, 1, -2, 2, 4, 4, 1]);
    expect(elements('nvfp4', 'modelopt')).toEqual([6, 0, 1, 1, -2, 2, 4, 4, 1]);
    expect(elements('mxfp4', 'modelopt')).toEqual([6, 0, 0.5, 1, -1.5, 2, 3, 4, 1]);
  });

  test('the rules for nvfp4 part on zero and tiny groups', () => {
    const scales = (value) =>
      ['nearest', 'torchao', 'modelopt', 'transformer-engine'].map(
        (rule) => quantised([value], 'nvfp4', rule).sa[0],
      );
    expect(scales(0)).toEqual(['00', '08', '38', '00']);
    expect(scales(6 * 2 ** -8)).toEqual(['02', '08', '02', '02']);
  });
});

describe('quantising in gemm', () => {
  test.each([
    ['mxfp4', { scaleRule: 'even' }],
    ['mxfp4', { group: 16, inputRounding: 'rz' }],
    ['mxfp8,mxfp6-e2m3', { scaleRule: 'rceil' }],
    ['nvfp4', { scaleRule: 'torchao', tensorScaleA: 1, tensorScaleB: 1 }],
  ])('%s %o gives what dot does, however A and B lie', async (format, more) => {
    const [a, b, options] = [noise(3, 70, 1), noise(2, 70, 2), on(format, more)];
    const expected = Float32Array.from(a.flatMap((row) => b.map((col) => dot(row, col, 3, options))));
    expect((await gemm(a, turn(b), { ...options, c: [[3]] })).data).toEqual(expected);
    expect(
      (await gemm(turn(a), b, { ...options, c: [[3]], transposeA: true, transposeB: true })).data,
    ).toEqual(expected);
  });

  test('groups stay whole across the regions of a large matrix', async () => {
    const [a, b, options] = [noise(1, 200, 3), noise(140, 200, 4), on('mxfp4')];
    const expected = Float32Array.from(b, (col) => dot(a[0], col, 0, options));
    expect((await gemm(a, turn(b), options)).data).toEqual(expected);
  });

  test('a sparse group covers twice the positions', async () => {
    const a = noise(2, 96, 5).map((row) => row.map((value, j) => (j % 8 < 4 ? 0 : value)));
    const [[b], options] = [noise(1, 96, 6), on('mxfp4', { sparse: true })];
    expect([...(await gemm(a, turn([b]), options)).data]).toEqual(a.map((row) => dot(row, b, 0, options)));
  });

  test('the tensor scales of a whole stack, and α, come after the sum', async () => {
    const stack = [[[21, 7]], [[-5376, Infinity]]];
    const { data, report } = await gemm(stack, [[672], [672]], on('nvfp4', { alpha: 3, c: [[1]] }));
    // 21 / 6 / 2 is an e4m3 value, so nothing is rounded.
    expect([...data]).toEqual([3 * 28 * 672 + 1, Number.NaN]);
    expect(report.quantising).toMatchObject({ rule: 'nearest', tensorScaleA: 2, tensorScaleB: 0.25 });
    expect(report.schedule).toEqual({ epilogue: true });
    expect((await gemm([[0]], [[0]], on('nvfp4'))).report.quantising.tensorScaleA).toBe(1);
  });

  test("the error of quantising is parted from the unit's", async () => {
    // 7 is clipped to 6, and the store rounds 6·6 + 0.5·0.5 to 36.
    const options = on('mxfp4', { store: 'e4m3' });
    for (const referenceRows of [undefined, 1]) {
      const { report } = await gemm(
        table(2, 2, (_, j) => [7, 0.5][j]),
        [[6], [0.5]],
        { ...options, referenceRows },
      );
      const { error, unitError } = report.quantising;
      expect([report.error, error, unitError].map(({ largest }) => largest)).toEqual([6.25, 6, 0.25]);
      expect(report.rounding.a).toEqual({ total: 4, rounded: 2, overflowed: 2, zeroed: 0 });
    }
  });

  test('the fast reference reads scaled words as the scalar one does', async () => {
    const run = async (engine) =>
      (await gemm(noise(4, 300, 7), noise(300, 20, 8), on('nvfp4', { engine }))).report.quantising.error;
    expect(await run('wasm')).toEqual(await run('scalar'));
  });
});

describe('data that are already quantised', () => {
  const [m, n, k] = [130, 2, 72];
  const [codesA, codesB] = [m, n].map((rows) => table(rows, k, (i, j) => mix(rows + 100 * i + j) & 15));
  const [scalesA, scalesB] = [m, n].map((rows) =>
    table(rows, 5, (i, j) => 0x30 + 8 * (mix(rows + 9 * i + j) & 3)),
  );
  const scaleOf = (byte) => 2 ** ((byte >> 3) - 7);
  const each = (rows, change) => rows.map((row) => row.map(change));
  const [a, b] = [codesA, codesB].map((codes) => each(codes, (code) => E2M1[code]));
  const packed = (codes) => table(codes.length, k / 2, (i, j) => codes[i][2 * j] + 16 * codes[i][2 * j + 1]);
  const expected = Float32Array.from(
    table(m, n, (i, j) =>
      a[i].reduce(
        (sum, x, p) => sum + x * b[j][p] * scaleOf(scalesA[i][p >> 4]) * scaleOf(scalesB[j][p >> 4]),
        0,
      ),
    ).flat(),
  );
  /** As a reshape: [line / 128][group / 4][line % 32][line / 32 % 4][group % 4]. The padding is NaN. */
  function swizzled(scales) {
    const data = [];
    for (let top = 0; top < scales.length; top += 128)
      for (const left of [0, 4])
        for (let line = 0; line < 32; line++)
          for (const quarter of [0, 32, 64, 96])
            for (const j of [0, 1, 2, 3]) data.push(scales[top + quarter + line]?.[left + j] ?? 0x7f);
    return bytes([data]);
  }
  const words = (codes, scales) => table(codes.length, k, (i, j) => 256 * scales[i][j >> 4] + codes[i][j]);
  const scales = { scaleA: bytes(scalesA), scaleB: bytes(scalesB) };

  test.each([
    ['values', a, turn(b), { scaleA: each(scalesA, scaleOf), scaleB: turn(each(scalesB, scaleOf)) }],
    ['nibbles along rows', bytes(packed(codesA)), bytes(packed(codesB)), { ...scales, transposeB: true }],
    [
      'nibbles down columns',
      bytes(turn(packed(codesA))),
      bytes(turn(packed(codesB))),
      { ...scales, transposeA: true },
    ],
    ['swizzled scales', a, turn(b), { scaleA: swizzled(scalesA), scaleB: swizzled(scalesB), swizzled: true }],
  ])('as %s', async (_, left, right, options) => {
    const { data, report } = await gemm(
      left,
      right,
      on('nvfp4', { ...options, tensorScaleA: 0.5, tensorScaleB: 8 }),
    );
    expect(data).toEqual(expected.map((value) => 4 * value));
    expect(report.quantising).toMatchObject({ rule: null, error: null, unitError: { largest: 0 } });
  });

  test('as words, whose groups are checked', async () => {
    const [left, right] = [words(codesA, scalesA), words(codesB, scalesB)];
    for (const [given, transposeB] of [
      [right, true],
      [turn(right), false],
    ])
      expect((await gemmBits(left, given, on('nvfp4', { transposeB }))).data).toEqual(
        new Uint32Array(expected.buffer),
      );
    right[1][3] ^= 0x100;
    await expect(gemmBits(left, turn(right), on('nvfp4'))).rejects.toThrow(
      /B, taken column by column: Words 74 and 75/,
    );
    const one = [toBits([3, 1], 'mxfp8').bits];
    expect((await gemmBits(one, one, on('mxfp8', { transposeB: true }))).data[0]).toBe(0x41200000);
  });

  test.each([
    [
      /scales of A are 130×4, but 130×5 are needed/,
      'nvfp4',
      { scaleA: each(scalesA, scaleOf).map((row) => row.slice(1)) },
    ],
    [/scales of A are 2×130×5/, 'nvfp4', { scaleA: [0, 1].map(() => each(scalesA, scaleOf)) }],
    [/give --swizzled/, 'nvfp4', { scaleA: swizzled(scalesA) }],
    [/are 650, but 2048 are needed/, 'nvfp4', { ...scales, swizzled: true }],
    [/neither was given/, 'nvfp4', { swizzled: true }],
    [/3 is no ue8m0 scale/, 'mxfp4', { scaleA: table(m, 3, () => 3) }],
    [/not a number.*--tensor-scale-b/, 'nvfp4', { scaleB: 2 }],
    [/mxfp4 has no tensor scale/, 'mxfp4', { tensorScaleA: 2 }],
    [/must be above zero/, 'nvfp4', { tensorScaleA: 1e-60 }],
    [/beyond fp32/, 'nvfp4', { tensorScaleA: 1e30, tensorScaleB: 1e30 }],
    [/nvfp4 scale rule/, 'nvfp4', { scaleRule: 'floor' }],
    [/Leave out --input-rounding/, 'nvfp4', { scaleRule: 'torchao', inputRounding: 'rz' }],
    [/--like has no evidence/, 'mxfp8', { like: 'torch' }],
    [/bf16 has no block scales/, 'bf16', { scaleRule: 'floor' }],
    [/A holds bytes/, 'nvfp4', {}, bytes(packed(codesA))],
    [/row 0 has 2.5 at position 0/, 'nvfp4', scales, each(a, () => 2.5)],
    [/row 0 has nan/, 'nvfp4', scales, each(a, () => Number.NaN)],
  ])('refuses: %s', async (cause, format, options, left = a) => {
    const error = await gemm(left, turn(b), on(format, options)).catch((caught) => caught);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
  });
});

describe.each(['nvfp4', 'mxfp8'])('match in %s', (format) => {
  const [a, b] = [noise(6, 256, 9, 8), turn(noise(6, 256, 10, 8))];
  const known = on(format, { kTile: 64, splitLayout: 'contiguous', slices: 1 });

  test('finds a split, in words that give D again', async () => {
    const scaleRule = format === 'nvfp4' ? 'torchao' : 'rceil';
    const d = await gemm(a, b, { ...known, scaleRule, splitK: 2, reduce: 'serial', store: 'bf16' });
    const [best] = (await match(a, b, d, { ...known, scaleRule })).candidates;
    expect(best).toMatchObject({ mismatches: 0, schedule: { splitK: 2, store: 'bf16' } });
    expect(best.arguments.join(' ')).toContain(`--in ${format} --scale-rule ${scaleRule}`);
    expect((await gemm(a, b, on(format, { scaleRule, ...best.schedule }))).data).toEqual(d.data);
  });

  test('suspects nothing in a right result, and a planted error alone', async () => {
    const options = { ...known, splitK: 1, promote: 256 };
    const d = await gemm(a, b, on(format, { model: 'fma' }));
    expect(await match(a, b, d, options)).toMatchObject({ found: false, suspects: [] });
    d.data[8] += 50;
    expect((await match(a, b, d, options)).suspects).toEqual([{ row: 1, col: 2 }]);
  });
});
