// No GPU is needed: nvcc and ptxas must accept every kernel, and the PTX must hold what was meant.
import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { shell } from './support.js';

const FP8 = ['e4m3', 'e5m2'];
const NARROW = [...FP8, 'e3m2', 'e2m3', 'e2m1'];
const pairsOf = (types) => types.flatMap((a) => types.map((b) => `${a}.${b}`));
const bothOutputs = (name) => ['f32', 'f16'].map(name);
const mma = (shape, types) => bothOutputs((out) => `mma.sync.aligned.${shape}.${out}.${types}.${out}`);
const wgmma = (shape, types) => bothOutputs((out) => `wgmma.mma_async.sync.aligned.${shape}.${out}.${types}`);
const SP = 'mma.sp::ordered_metadata.sync.aligned';
const scaled = (k, rest) =>
  [`mma.sync.aligned.m16n8k${k}`, `${SP}.m16n8k${2 * k}`].map((shape) => `${shape}.row.col.kind::${rest}`);
const scaledFp4 = (kind, count, scale) =>
  scaled(64, `${kind}.block_scale.scale_vec::${count}.f32.e2m1.e2m1.f32.${scale}`);
const [major, minor] = (/release (\d+)\.(\d+)/.exec(shell('nvcc --version').stdout) ?? [])
  .slice(1)
  .map(Number);

const WMMA_FP16 = bothOutputs((out) => `wmma.mma.sync.aligned.row.col.m16n16k16.${out}.${out}`);
const TURING = [...WMMA_FP16, ...mma('m8n8k4.row.col', 'f16.f16'), ...mma('m16n8k8.row.col', 'f16.f16')];
const AMPERE = [
  ...WMMA_FP16,
  'wmma.mma.sync.aligned.row.col.m16n16k16.f32.bf16.bf16.f32',
  'wmma.mma.sync.aligned.row.col.m16n16k8.f32.tf32.tf32.f32',
  'wmma.mma.sync.aligned.row.col.m8n8k4.f64.f64.f64.f64.rn',
  ...mma('m16n8k16.row.col', 'f16.f16'),
  'mma.sync.aligned.m16n8k16.row.col.f32.bf16.bf16.f32',
  'mma.sync.aligned.m16n8k8.row.col.f32.tf32.tf32.f32',
  ...bothOutputs((out) => `${SP}.m16n8k32.row.col.${out}.f16.f16.${out}`),
  `${SP}.m16n8k32.row.col.f32.bf16.bf16.f32`,
  `${SP}.m16n8k16.row.col.f32.tf32.tf32.f32`,
  ...['rn', 'rz', 'rp', 'rm'].map((mode) => `mma.sync.aligned.m8n8k4.row.col.f64.f64.f64.f64.${mode}`),
];
const ADA = [
  ...AMPERE,
  ...pairsOf(FP8).flatMap((types) => [
    ...mma('m16n8k32.row.col', types),
    `${SP}.m16n8k64.row.col.f32.${types}.f32`,
  ]),
];
const TCGEN05_KINDS = [
  'f16',
  'tf32',
  'f8f6f4',
  'mxf8f6f4.block_scale',
  'mxf4.block_scale.block32',
  'mxf4nvf4.block_scale.block32',
  'mxf4nvf4.block_scale.block16',
];

const PRODUCTS = {
  75: TURING,
  80: AMPERE,
  87: AMPERE,
  89: ADA,
  '90a': [
    ...ADA,
    ...wgmma('m64n8k16', 'f16.f16'),
    'wgmma.mma_async.sync.aligned.m64n8k16.f32.bf16.bf16',
    'wgmma.mma_async.sync.aligned.m64n8k8.f32.tf32.tf32',
    ...pairsOf(FP8).flatMap((types) => wgmma('m64n8k32', types)),
  ],
  '100a': [...ADA, ...TCGEN05_KINDS.map((kind) => `tcgen05.mma.cta_group::1.kind::${kind}`)],
  120: ADA,
  '120a': [
    ...ADA,
    ...pairsOf(NARROW)
      .filter((types) => !pairsOf(FP8).includes(types))
      .flatMap((types) => [
        ...mma('m16n8k32.row.col.kind::f8f6f4', types),
        `${SP}.m16n8k64.row.col.kind::f8f6f4.f32.${types}.f32`,
      ]),
    ...pairsOf(NARROW).flatMap((types) => [
      `${SP}.m16n8k64.row.col.kind::f8f6f4.f16.${types}.f16`,
      ...scaled(32, `mxf8f6f4.block_scale.scale_vec::1X.f32.${types}.f32.ue8m0`),
    ]),
    ...scaledFp4('mxf4', '2X', 'ue8m0'),
    ...scaledFp4('mxf4nvf4', '2X', 'ue8m0'),
    ...scaledFp4('mxf4nvf4', '4X', 'ue4m3'),
    ...(100 * major + minor >= 1301 ? scaledFp4('mxf4nvf4', '4X', 'ue8m0') : []),
  ],
};

export function testCompiling({ pathOf, make }) {
  // It links the host objects that the stand-in was built from.
  beforeAll(() =>
    make([
      `ARCHS=${Object.keys(PRODUCTS).join(' ')}`,
      `PROGRAM=${pathOf('tcemu-ref')}`,
      `NVCCFLAGS=-Werror all-warnings --keep --keep-dir ${pathOf('')}`,
    ]),
  );
  const ptxOf = (target) =>
    readdirSync(pathOf(''))
      .filter((name) => name.endsWith('.ptx'))
      .map((name) => readFileSync(pathOf(name), 'utf8'))
      .find((ptx) => ptx.includes(`\n.target sm_${target}\n`));
  const kernelOf = (target, name) =>
    ptxOf(target)
      .split('.entry ')
      .find((entry) => new RegExp(`^_Z\\d+${name}`).test(entry));

  it.each(Object.entries(PRODUCTS))('has exactly the intended products on sm_%s', (target, intended) => {
    const found = ptxOf(target).match(
      /\b(wmma\.mma|mma\.sync|mma\.sp[:\w]*|wgmma\.mma_async|tcgen05\.mma)\.\S+/g,
    );
    expect([...new Set(found)].sort()).toEqual([...intended].sort());
  });

  it.each(Object.keys(PRODUCTS))('does no arithmetic or conversion of its own on sm_%s', (target) => {
    expect(ptxOf(target).match(/^\s*(add|sub|mul|fma|cvt)\.\S*f(16|32|64)\S*/gm)).toBeNull();
  });

  it('fences, commits and awaits every wgmma', () => {
    const kernel = kernelOf('90a', 'wgmmaKernel');
    const guarded = /wgmma\.fence.*\nwgmma\.mma_async.*\nwgmma\.commit_group.*\nwgmma\.wait_group\S* 0;/g;
    expect(kernel.match(guarded)).toHaveLength(kernel.match(/wgmma\.mma_async/g).length);
    expect(kernel).toMatch(/fence\.proxy\.async;[^:]*bar\.sync/);
  });

  it('allocates, fences, awaits and frees tensor memory', () => {
    const kernel = kernelOf('100a', 'tcgen05Kernel');
    const steps = 'alloc relinquish_alloc_permit st wait::st commit ld wait::ld dealloc'.split(' ');
    for (const step of steps) expect(kernel).toContain(`tcgen05.${step}.`);
    expect(kernel).toMatch(/mbarrier\.init[\s\S]*mbarrier\.try_wait\.parity/);
    const order = kernel
      .match(/fence\.proxy\.async|before_thread_sync|bar\.sync|after_thread_sync/g)
      .join(' ');
    expect(order).toContain('fence.proxy.async before_thread_sync bar.sync after_thread_sync');
  });

  it.each(['--in fp16', '--list'])('says so when there is no GPU: %s', (flags) => {
    const result = shell(`CUDA_VISIBLE_DEVICES=-1 '${pathOf('tcemu-ref')}' ${flags}`, '3c00 3c00 00000000\n');
    expect(result).toMatchObject({ status: 3, stdout: '' });
    expect(result.stderr).toMatch(
      /^tcemu-ref: No usable NVIDIA GPU was found \(.+\)\. (No driver|This node|The driver|CUDA_VISIBLE).*\n$/,
    );
  });
}
