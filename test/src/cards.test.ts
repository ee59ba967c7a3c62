import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dotBits, InputError, models } from '../../host/index.js';
import { findFormat } from '../../src/arithmetic/formats/format.js';
import { CAPABILITIES } from '../../src/arithmetic/models/cards.js';
import { distinctUnits } from '../../src/arithmetic/models/catalogue.js';
import { GPUS } from '../../src/arithmetic/models/gpus.js';
import { scratch, tcemu } from '../support/cli.js';
import { unit } from '../support/units.js';

const NAMES = {
  v100: 'Tesla V100-SXM2-16GB; Tesla V100S-PCIE-32GB; Tesla V100-SXM3-32GB-H; NVIDIA TITAN V; Quadro GV100; Jetson AGX Xavier; Jetson Xavier NX; sm_70; sm_72; volta',
  t4: 'Tesla T4; NVIDIA T4G; NVIDIA GeForce RTX 2080 Ti; RTX 2070 Super with Max-Q Design; 2080ti; NVIDIA TITAN RTX; Quadro RTX 6000; RTX 8000; sm_75; 7.5',
  a100: 'NVIDIA A100-SXM4-80GB; NVIDIA A100 80GB PCIe; A100-PCIE-40GB MIG 1g.5gb; a100_80; GRID A100D-80C; a800; NVIDIA A800 40GB Active; compute_80',
  a30: 'NVIDIA A30',
  a40: 'rtx3090; NVIDIA GeForce RTX 3080 Ti Laptop GPU; 3090; RTX-3060; RTX 2050; NVIDIA A10G; NVIDIA A10-24Q; A16; NVIDIA RTX A6000; a6000; RTX A2000 12GB; Orin (nvgpu); Jetson Orin Nano; sm_86; SM87; cc 8.6',
  l40s: 'NVIDIA L40S; L4; l20; NVIDIA L40; RTX 4070 Ti SUPER; rtx4080s; RTX 4090 D; NVIDIA RTX 6000 Ada Generation; NVIDIA RTX 4000 SFF Ada Generation; rtx6000ada; RTX 500 Ada; RTX 5880; sm_89',
  rtx4090: 'NVIDIA GeForce RTX 4090; rtx_4090; GeForce® RTX™ 4090',
  rtx1000: 'rtx1000; ada; Ada Lovelace; NVIDIA RTX 1000 Ada Generation Laptop GPU',
  h100: 'NVIDIA H100 80GB HBM3; NVIDIA H100 PCIe; h100pcie; H100-SXM5-80GB; H100 NVL; h800; NVIDIA H20-3e; GPU 0: NVIDIA H100 80GB HBM3 (UUID: GPU-12ab); sm_90; sm_90a',
  h200: 'NVIDIA H200 NVL',
  gh200: 'NVIDIA GH200 480GB; NVIDIA GH200 144G HBM3e',
  b200: 'NVIDIA B200; blackwell; b100; NVIDIA GB200; NVIDIA B300 SXM6 AC; GB300; NVIDIA Thor; Jetson AGX Thor; sm_100a; sm_103; sm_110; sm_101',
  rtxpro6000:
    'rtx5090; RTX 5070 Ti; NVIDIA GeForce RTX 5090 D; NVIDIA RTX PRO 6000 Blackwell Max-Q Workstation Edition; RTX PRO 4000 Blackwell SFF; RTX 6000 Blackwell; NVIDIA GB10; DGX Spark; sm_120; sm_121f',
};

describe('a card', () => {
  test.each(Object.entries(NAMES))('is computed as %s', (gpu, names) => {
    const found = names.split('; ').map((name) => `${name}: ${unit(name, 'fp16').name}`);
    expect(found).toEqual(names.split('; ').map((name) => `${name}: ${gpu}`));
  });

  test('takes variants and settings, also as PowerShell passes them', () => {
    expect(unit('NVIDIA H800/mma.sync,rounding=ru', 'e4m3').name).toBe('h100/mma.sync,rounding=ru');
    expect(unit('RTX 3090 rounding=rne blockSize=4', 'fp16').name).toBe('a40,blockSize=4,rounding=rne');
    expect(unit('h100', 'e4m3 e5m2').formats.b.name).toBe('e5m2');
  });

  test('in the table has the paths of its unit, and the overview has each unit once', () => {
    const pathsOf = (name) => JSON.stringify(GPUS.find((gpu) => gpu.name === name).paths);
    for (const { unit: gpu, cards } of CAPABILITIES) {
      for (const card of cards) expect(pathsOf(unit(card, 'fp16').name), card).toBe(pathsOf(gpu));
    }
    const listed = distinctUnits().map(({ gpu }) => pathsOf(gpu.name));
    expect(listed).toEqual([...new Set(GPUS.map(({ name }) => pathsOf(name)))]);
  });

  test.each([
    ['RTX 6000', /ambiguous.*Quadro RTX 6000.*RTX A6000.*RTX 6000 Ada.*RTX PRO 6000/],
    ['rtx4000', /ambiguous/],
    ['RTX 2000', /ambiguous.*RTX A2000/],
    ...'NVIDIA GeForce GTX 1660 Ti; gtx1080; Tesla P100-PCIE-16GB; Tesla K80; NVIDIA T1000 8GB; Quadro P4000; TITAN Xp; Jetson Nano; MX450; sm_61; pascal'
      .split('; ')
      .map((name) => [name, /has no tensor cores/]),
    ['sm_88', /8.8 is not modelled/],
    ['a100/m8n8k4', /uses no tensor core/],
    ['rtx5095', /Did you mean rtx5090\?/],
    ['hoper', /Did you mean hopper\?/],
  ])('%s is refused with the reason', (name, reason) => expect(() => unit(name, 'fp16')).toThrow(reason));

  test.each(['rtx6090', 'b40', 't5000', 'r200', 'a300', 'v620', 'rtx', 'h100/wgma'])(
    '%s gets no hint, since the nearest name may have other arithmetic',
    (name) => {
      expect(() => unit(name, 'fp16')).toThrow(/^Unknown/);
      expect(() => unit(name, 'fp16')).not.toThrow(/Did you mean/);
    },
  );

  test('lacks what its unit lacks', () => {
    expect(() => unit('rtx3090', 'e4m3')).toThrow('rtx3090, with the unit of the a40, has no e4m3 input');
  });

  test('of any spelling gives a model or an input error', () => {
    const words = Object.values(NAMES).flatMap((names) => names.split(/[; ]+/));
    const names = fc.array(fc.oneof(fc.constantFrom(...words), fc.string({ maxLength: 4 })), {
      maxLength: 4,
    });
    fc.assert(
      fc.property(names, fc.constantFrom(' ', '-', ''), (parts, glue) => {
        try {
          return unit(unit(parts.join(glue), 'fp16').name, 'fp16').model.kind === 'block';
        } catch (error) {
          return error instanceof InputError;
        }
      }),
      { seed: 1, numRuns: 3000 },
    );
  });

  test.each([
    ['h800', 'bf16', 'inferred'],
    ['rtx4080', 'e4m3', 'inferred'],
    ['rtx5090', 'e4m3', 'inferred'],
    ['sm_103', 'fp16', 'inferred'],
    ['rtx3060', 'fp16', 'vectors'],
    ['a10g', 'bf16', 'vectors'],
    ['RTX 5070 Ti', 'e4m3', 'hashes'],
    ['RTX 5070 Ti', 'fp16', 'inferred'],
    ['NVIDIA H100 PCIe', 'bf16', 'captures'],
  ])('%s in %s is graded %s', (model, input, grade) => {
    expect(models({ model, in: input }).models[0].evidence.grade).toBe(grade);
  });

  test('is named beside its unit by the command', async () => {
    const { stdout, stderr } = await tcemu([
      'dot',
      '--model',
      'RTX 5090',
      ...'--in e4m3 --a 1 --b 2'.split(' '),
    ]);
    expect(stdout).toMatch(/^rtxpro6000 /);
    expect(stderr).toContain(
      'rtx5090 is computed as rtxpro6000. In e4m3 this card has no results of its own',
    );
    expect((await tcemu('models --model b300 --in bf16')).stdout).toMatch(
      /b300 as b200.*inferred.*Nothing has/s,
    );
  });

  test('does not hide a model file of its name', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'rtx3090'), '{"blockSize": 3}');
    expect((await tcemu('dot --model rtx3090 --in fp16 --a 1 --b 1', { cwd })).stdout).toContain(
      'blockSize=3',
    );
  });
});

test('bare `tcemu models` fits one screen', async () => {
  const lines = (await tcemu('models')).stdout.trimEnd().split('\n');
  expect(lines.length).toBeLessThan(24);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
  expect(lines.find((line) => line.startsWith('l40s'))).toMatch(/RTX 40.* 8:24 +8:24 +4:24 +16:13 +- +-$/);
});

test("Turing runs Volta's instruction as Volta does", () => {
  expect(unit('rtx2080/m8n8k4', 'fp16', 'fp16').model).toEqual(unit('v100', 'fp16', 'fp16').model);
});

test('fp8 through mma.sync is widened, but not in a custom model with the same other parameters', () => {
  const run = (model) => dotBits([0x01, 0x01], [0x78, 0x1c], 0, { model, in: 'e4m3,e5m2' });
  expect(run('h100/mma.sync')).toBe(0x42800001);
  expect(run('custom,interleave=true,minExponent=-133')).toBe(0x42800000);
});

describe('a format', () => {
  test.each([
    ['fp64', 'torch.float64 torch.double np.float64 <f8 .f64'],
    ['fp32', 'torch.float torch.float32 jnp.float32 numpy.single F32 <f4'],
    ['tf32', '.tf32 tensorfloat32'],
    ['bf16', 'torch.bfloat16 jax.numpy.bfloat16 ml_dtypes.bfloat16 .bf16 BF16 __nv_bfloat16 tl.bfloat16'],
    ['fp16', "torch.half np.float16 .f16 f16x2 <f2 dtype('float16')"],
    ['e4m3', 'torch.float8_e4m3fn jnp.float8_e4m3fn e4m3fn F8_E4M3 f8e4m3fn fp8_e4m3 .e4m3 tl.float8e4nv'],
    ['e5m2', 'torch.float8_e5m2 F8_E5M2 .e5m2x2 tl.float8e5'],
    ['e3m2', 'float6_e3m2fn F6_E3M2'],
    ['e2m3', 'ml_dtypes.float6_e2m3fn .e2m3'],
    ['e2m1', 'fp4 torch.float4_e2m1fn_x2 jnp.float4_e2m1fn .e2m1'],
  ])('%s has other spellings', (name, spellings) => {
    for (const spelling of spellings.split(' ')) expect(findFormat(spelling).name, spelling).toBe(name);
  });

  test.each([
    ['fp8', 'may be e4m3 or e5m2'],
    ['fp6', 'may be e3m2 or e2m3'],
    ['f8', "NumPy's fp64"],
    ['float', 'fp64 in NumPy'],
    ['ml_dtypes.float8_e4m3', 'has infinities'],
    ['float8_e4m3b11fnuz', 'another bias'],
    ['torch.int8', 'integer'],
  ])('%s is not guessed', (name, reason) => expect(() => findFormat(name)).toThrow(reason));
});

test.each([
  ['NVIDIA GeForce RTX 3050 A Laptop GPU', 'l40s'],
  ['NVIDIA RTX 2000E Ada Generation', 'l40s'],
  ['NVIDIA RTX 6000D', 'rtxpro6000'],
  ['GRID V100DX-32Q', 'v100'],
  ['NVIDIA H100XM-80C', 'h100'],
  ['DGX H100', 'h100'],
  ['DGX Spark', 'rtxpro6000'],
])('the less common %s has the unit of %s', (name, model) => expect(unit(name, 'fp16').name).toBe(model));

test.each([
  ['Titan', 'fp16', /ambiguous.*Titan V.*Titan RTX/],
  ['TITAN X (Pascal)', 'fp16', /no tensor cores/],
  ['RTX 5500', 'fp16', /names no generation/],
  ['mi355', 'mxfp4', /AMD's are not modelled/],
  ['mi300', 'fp64', /use the model fma/],
  ['a100/m8n8k4', 'fp64', /For fp64, write a100 alone/],
])('%s in %s is refused for a true reason', (name, input, cause) =>
  expect(() => unit(name, input)).toThrow(cause),
);
