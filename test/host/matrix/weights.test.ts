// Block-scaled weights in checkpoints, and safetensors' narrow dtypes.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { gemm, InputError, matrixBytes, readMatrix } from '../../../host/index.js';
import { mix } from '../../../src/data/sampling/generators.js';
import { tcemu, tcemuJson } from '../../support/cli.js';
import { mat, npy, refusalOf, safetensors, sharedFolder } from './support.js';

const folder = sharedFolder();
const list = (length, at) => Array.from({ length }, (_, i) => at(i));
const f32 = (...values) => [
  'F32',
  values.length > 1 ? [values.length] : [],
  [...new Uint8Array(Float32Array.from(values).buffer)],
];

function checkpoint(tensors) {
  let end = 0;
  const entries = Object.entries(tensors).map(([name, [dtype, shape, data]]) => {
    end += data.length;
    return [name, { dtype, shape, data_offsets: [end - data.length, end] }];
  });
  return safetensors(
    Object.fromEntries(entries),
    Object.values(tensors).flatMap(([, , data]) => data),
  );
}
const file = (tensors, name) => ({ name: `m.safetensors:${name}`, bytes: checkpoint(tensors) });

test.each(['l.weight_scale_inv', 'l.scales'])('names %s, which no known layout has', async (name) => {
  const weight = ['F8_E4M3', [1, 32], list(32, () => 0x38)];
  const tensors = { 'l.weight': weight, 'l2.scales': ['U8', [1, 1], [1]], [name]: ['U8', [1, 1], [120]] };
  for (const format of ['mxfp8', 'e4m3']) {
    const { notes } = await readMatrix(file(tensors, 'l.weight'), { format });
    expect(notes).toEqual([expect.stringContaining(`${name} was not used`)]);
  }
});

// Two rows of 64: the first is 1, 2, 1, 2… and the second -6, 0.5…
const pairs = list(64, (i) => (i < 32 ? 0x42 : 0x1f));
const nvScales = ['F8_E4M3', [2, 4], [0x38, 0x38, 0x40, 0x40, 0x30, 0x30, 0x30, 0x30]];
const mxScales = [127, 128, 126, 126];
const LAYOUTS = {
  modelOpt: {
    'l.weight': ['U8', [2, 32], pairs],
    'l.weight_scale': nvScales,
    'l.weight_scale_2': f32(0.25),
    'l.input_scale': f32(3),
  },
  nvfp4: {
    'l.weight_packed': ['U8', [2, 32], pairs],
    'l.weight_scale': nvScales,
    'l.weight_global_scale': f32(4),
  },
  mxfp4: { 'l.weight_packed': ['U8', [2, 32], pairs], 'l.weight_scale': ['U8', [2, 2], mxScales] },
  f4: { 'l.weight': ['F4', [2, 64], pairs], 'l.weight_scale': ['F8_E8M0', [2, 2], mxScales] },
  mxfp8: {
    'l.weight': ['F8_E4M3', [2, 64], list(128, (i) => [0x38, 0x40, 0xcc, 0x30][2 * (i >> 6) + (i & 1)])],
    'l.weight_scale': ['U8', [2, 2], mxScales],
  },
  gptOss: {
    w_blocks: ['U8', [2, 2, 2, 16], [...list(64, () => 0), ...pairs]],
    w_scales: ['U8', [2, 2, 2], [0, 0, 0, 0, ...mxScales]],
  },
  experts: {
    w: ['U8', [2, 2, 32], [...pairs, ...pairs]],
    w_scale: ['F8_E4M3', [2, 2, 4], [...nvScales[2], ...nvScales[2]]],
    w_scale_2: f32(1, 0.25),
  },
};
/** With x = 1, 0, 1, 0…, which picks the low nibbles. */
const SUMS = [48, -96];

async function product(weight, format, more) {
  const x = [list(weight.cols, (i) => 1 - (i & 1))];
  const options = { model: 'b200', in: format, engine: 'scalar', transposeB: true, ...more };
  const ones = [list(Math.ceil(weight.cols / (format === 'nvfp4' ? 16 : 32)), () => 1)];
  return [...(await gemm(x, weight, { ...options, scaleA: ones })).data];
}

describe('a weight brings its scales', () => {
  test.each([
    ['modelOpt', 'l.weight', 'nvfp4', 0.25, /0.25, from l.weight_scale_2.*l.input_scale was not used.* 3\./s],
    ['nvfp4', 'l.weight', 'nvfp4', 0.25, /from l.weight_packed.*1 \/ l.weight_global_scale/s],
    ['mxfp4', 'l', 'mxfp4', 1, /scales from l.weight_scale/],
    ['f4', 'l.weight', 'mxfp4', 1, /scales from l.weight_scale/],
    ['mxfp8', 'l.weight', 'mxfp8', 1, /scales from l.weight_scale/],
    ['gptOss', 'w[1]', 'mxfp4', 1, /from w_blocks, and their scales from w_scales/],
    ['experts', 'w[-1]', 'nvfp4', 0.25, /from w_scale_2/],
  ])('%s', async (layout, name, format, factor, note) => {
    const weight = await readMatrix(file(LAYOUTS[layout], name), { format });
    expect(await product(weight, format)).toEqual(SUMS.map((sum) => sum * factor));
    expect(weight.notes.join('\n')).toMatch(note);
  });

  test('a stack, and slices that count elements', async () => {
    const read = (slice) => readMatrix(file(LAYOUTS.gptOss, `w_blocks${slice}`), { format: 'mxfp4' });
    expect(await product(await read(''), 'mxfp4')).toEqual([0, 0, ...SUMS]);
    expect(await product(await read('[1,::-1,32:37]'), 'mxfp4')).toEqual([-9, 6]);
    expect(await product(await read('[1,0]'), 'mxfp4')).toEqual([48]);
  });

  test.each([
    [/is nvfp4, not mxfp4/, LAYOUTS.modelOpt, 'l.weight', 'mxfp4'],
    [/start at a multiple of 16/, LAYOUTS.modelOpt, 'l.weight[:,8:]', 'nvfp4'],
    [/several tensor scales/, LAYOUTS.experts, 'w', 'nvfp4'],
    [
      /is F32 \[\], which are no block scales/,
      { ...LAYOUTS.mxfp8, 'l.weight_scale': f32(2) },
      'l.weight',
      'mxfp8',
    ],
    [/is U8 \[1, 4\]/, { ...LAYOUTS.mxfp4, 'l.weight_scale': ['U8', [1, 4], mxScales] }, 'l.weight', 'mxfp4'],
  ])('refuses: %s', async (cause, tensors, name, format) => {
    expect(await refusalOf(file(tensors, name), { format })).toMatch(cause);
  });

  test('its scales are never lost in silence', async () => {
    const given = file(LAYOUTS.mxfp8, 'l.weight');
    const weight = await readMatrix(given, { format: 'mxfp8' });
    await expect(product(weight, 'mxfp8', { transposeB: false })).rejects.toThrow(/Give --transpose-b/);
    await expect(product(weight, 'e4m3')).rejects.toThrow(/has no block scales/);
    expect(() => matrixBytes('w.npy', weight)).toThrow(/would be lost/);
    expect((await readMatrix(given, { format: 'e4m3' })).notes[0]).toMatch(/l.weight_scale was not used/);
  });

  test('from other shards, in gemm and in match', async () => {
    const shards = Object.entries(LAYOUTS.nvfp4).map(([name, tensor], i) => {
      writeFileSync(join(folder, `${i}.safetensors`), checkpoint({ [name]: tensor }));
      return [name, `${i}.safetensors`];
    });
    writeFileSync(
      join(folder, 'm.safetensors.index.json'),
      JSON.stringify({ weight_map: Object.fromEntries(shards) }),
    );
    writeFileSync(
      join(folder, 'x.npy'),
      npy(
        "{'descr': '|u1', 'fortran_order': False, 'shape': (1, 32), }",
        list(32, () => 2),
      ),
    );
    const options = '--model b200 --in nvfp4 --transpose-b --scale-a s.txt --tensor-scale-a 2'.split(' ');
    const [files, cwd] = [['x.npy', '.:l.weight'], { cwd: folder }];
    writeFileSync(join(folder, 's.txt'), '1 1 1 1');
    const { stdout, stderr } = await tcemu(['gemm', ...files, ...options, '--engine', 'scalar'], cwd);
    expect(stdout).toMatch(/tensor scales are 2 for A and 0.25 for B\.\n +24 +-48\n/);
    expect(stderr).toContain('their scales from l.weight_scale');
    writeFileSync(join(folder, 'd.txt'), '24 -48');
    const known = ['--split-k', '1', '--store', 'fp32', '--engine', 'scalar'];
    const [best] = (await tcemuJson(['match', ...files, 'd.txt', ...options, ...known], cwd)).candidates;
    expect((await tcemu(['gemm', ...files, ...best.arguments, '--engine', 'scalar'], cwd)).stdout).toMatch(
      / 24 +-48\n/,
    );
  });
});

describe('narrow dtypes', () => {
  const values = async (tensor, slice = '') => [...(await readMatrix(file({ t: tensor }, `t${slice}`))).data];

  test('have their values', async () => {
    expect(await values(['F8_E8M0', [3], [0, 128, 255]])).toEqual([2 ** -127, 2, Number.NaN]);
    expect(await values(['F4', [2, 3], [0x21, 0x43, 0xf5]], '[1]')).toEqual([2, 3, -6]);
    // The codes 1, 8, 31 and 63.
    expect(await values(['F6_E2M3', [4], [0x01, 0xf2, 0xfd]])).toEqual([0.125, 1, 7.5, -7.5]);
    expect(await values(['F6_E3M2', [4], [0x01, 0xf2, 0xfd]])).toEqual([0.0625, 0.5, 28, -28]);
    expect(await refusalOf(file({ t: ['F4', [3], [0, 0]] }, 't'))).toMatch(/needs 1.5/);
  });

  test.each([
    ['F4', 4],
    ['F6_E2M3', 6],
  ])('%s is sliced as an array of its values is', async (dtype, width) => {
    for (const cols of [12, 7]) {
      const tensor = [dtype, [2, 4, cols], list(cols * width, (i) => mix(i) & 255)];
      const wide = ['F32', tensor[1], f32(...(await values(tensor)))[2]];
      for (const slice of ['[1]', '[:,1:3,3:6]', '[::-1,::-2,::-5]', '[...,5]', '[0,2,1::3]'])
        expect(await values(tensor, slice)).toEqual(await values(wide, slice));
    }
  });

  test('a double that MATLAB stores as a byte is a value, not a bit pattern', async () => {
    const two = await readMatrix({ name: 'a.mat', bytes: mat([1, 1], [2]) });
    const { data } = await gemm(two, [[3]], { model: 'b200', in: 'mxfp4', engine: 'scalar', scaleA: two });
    expect([...data]).toEqual([12]);
  });

  test('the bytes of scales may be raw, or hex words', async () => {
    const read = async (bytes, bits) =>
      (await readMatrix({ name: 's', bytes }, { format: 'ue8m0', bits })).data;
    expect(await read(Buffer.from('7f,0x80,ff'), true)).toEqual(Uint8Array.of(127, 128, 255));
    expect(await read(npy("{'descr': '|V1', 'fortran_order': False, 'shape': (2,), }", [1, 255]))).toEqual(
      Uint8Array.of(1, 255),
    );
  });
});

test('a checkpoint with any shapes, dtypes and slices is read or refused', async () => {
  let state = 1;
  const pick = (choices) => choices[mix(state++) % choices.length];
  const WIDTHS = { U8: 8, F4: 4, F6_E3M2: 6, F8_E4M3: 8, F8_E8M0: 8, F32: 32, I64: 64 };
  const outcomes = new Set();
  for (let round = 0; round < 600; round++) {
    const tensors = { ...pick(Object.values(LAYOUTS)) };
    const [name] = Object.keys(tensors);
    const victim = pick(Object.keys(tensors));
    const dtype = pick([tensors[victim][0], pick(Object.keys(WIDTHS))]);
    const shape = pick([tensors[victim][1], list(pick([0, 1, 2, 3, 4]), () => pick([0, 1, 2, 3, 4, 16]))]);
    const length = Math.ceil(shape.reduce((count, side) => count * side, WIDTHS[dtype] / 8));
    tensors[victim] = [dtype, shape, list(length, () => mix(state++) & 255)];
    const format = pick(['nvfp4', 'mxfp4', 'mxfp8']);
    const outcome = await readMatrix(
      file(tensors, name + pick(['', '', '[0]', '[...,32:]', '[::-1]', '[...,:0]'])),
      { format },
    )
      .then((weight) => product(weight, format))
      .catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    outcomes.add(outcome instanceof Error);
  }
  expect(outcomes.size).toBe(2);
});
