// The models of Khattak and Mikaitis (arXiv 2512.07004), and with Graziani those of AMD's (arXiv 2609.14845), as data.
// A new unit is one row of GPUS; a card that shares one goes in cards.ts.

import type { ScaleKind } from '../formats/format.js';
import type { FormatName } from '../formats/names.js';
import type { Fp4Model, Model, ModelParameters, StagedModel } from './model.js';

export const INSTRUCTIONS = ['wmma', 'mma.sync', 'wgmma', 'tcgen05', 'm8n8k4', 'mfma', 'legacy'] as const;
export type Instruction = (typeof INSTRUCTIONS)[number];

/** One way through a GPU's tensor core. */
export interface Path {
  readonly inputs: readonly FormatName[];
  /** The native instruction first. */
  readonly instructions: readonly Instruction[];
  /** The block-scaled kinds that it runs. Absent for plain inputs. */
  readonly scaleKinds?: readonly ScaleKind[];
  /** A unit of another kind, in place of `block`. Its output is fp32. */
  readonly model?: Model;
  /** Absent for fp64 too, which is a chain of fused multiply-adds. */
  readonly block?: {
    readonly blockSize: number;
    readonly extraBits: number;
    readonly minExponent?: { readonly fp32?: number; readonly fp16?: number };
    readonly interleave?: boolean;
    readonly widenInputs?: boolean;
  };
}

export interface Gpu {
  readonly name: string;
  readonly architecture: string;
  /** The best that any of its paths has. evidence.ts has the exceptions. */
  readonly evidence: 'captures' | 'vectors' | 'probes' | 'statement';
  /** For each input format, the first path that takes it is the default. */
  readonly paths: readonly Path[];
}

const HALVES: FormatName[] = ['fp16', 'bf16'];
const FP8: FormatName[] = ['e4m3', 'e5m2'];
const FP8_AND_NARROWER: FormatName[] = [...FP8, 'e3m2', 'e2m3', 'e2m1'];
const WARP: Instruction[] = ['mma.sync', 'wmma'];

const FP64: Path = { inputs: ['fp64'], instructions: WARP };

const VOLTA_UNIT = { blockSize: 4, extraBits: 0, minExponent: { fp16: -19 } };
const VOLTA: Path[] = [{ inputs: ['fp16'], instructions: [...WARP, 'm8n8k4'], block: VOLTA_UNIT }];

const TURING: Path[] = [
  { inputs: ['fp16'], instructions: WARP, block: { blockSize: 8, extraBits: 1, minExponent: { fp16: -20 } } },
  { inputs: ['fp16'], instructions: ['m8n8k4'], block: VOLTA_UNIT },
];

const AMPERE_UNIT = { blockSize: 8, extraBits: 1, minExponent: { fp32: -132, fp16: -20 } };
const AMPERE: Path[] = [
  { inputs: HALVES, instructions: WARP, block: AMPERE_UNIT },
  { inputs: ['tf32'], instructions: WARP, block: { ...AMPERE_UNIT, blockSize: 4 } },
];

const ADA: Path[] = [
  ...AMPERE,
  { inputs: FP8, instructions: ['mma.sync'], block: { blockSize: 16, extraBits: -10 } },
];

const HOPPER_UNIT = { blockSize: 16, extraBits: 2, minExponent: { fp32: -133, fp16: -21 } };
const FP8_ON_FP16_UNIT: Path = {
  inputs: FP8,
  instructions: ['mma.sync'],
  block: { ...HOPPER_UNIT, interleave: true, widenInputs: true },
};

function widePaths(...native: Instruction[]): Path[] {
  return [
    { inputs: HALVES, instructions: [...native, ...WARP], block: HOPPER_UNIT },
    { inputs: ['tf32'], instructions: [...native, 'mma.sync'], block: { ...HOPPER_UNIT, blockSize: 8 } },
    { inputs: ['tf32'], instructions: ['wmma'], block: { ...HOPPER_UNIT, blockSize: 4 } },
  ];
}

export const FP4_UNIT: Fp4Model = { kind: 'fp4', extraBits: 12, rounding: 'rz', minExponent: -139 };

function blackwellNarrowPaths(instruction: Instruction): Path[] {
  const [plain, block] = [
    { inputs: FP8_AND_NARROWER, instructions: [instruction] },
    { blockSize: 32, extraBits: 2 },
  ];
  return [
    { ...plain, block },
    { ...plain, scaleKinds: ['mxf8f6f4'], block: { ...block, minExponent: { fp32: -133 } } },
    { ...plain, inputs: ['e2m1'], scaleKinds: ['mxf4', 'mxf4nvf4'], model: FP4_UNIT },
  ];
}

const HOPPER: Path[] = [
  ...widePaths('wgmma'),
  { inputs: FP8, instructions: ['wgmma'], block: { blockSize: 32, extraBits: -10 } },
  FP8_ON_FP16_UNIT,
  FP64,
];

function mfma(inputs: FormatName[], model: Model, instruction: Instruction = 'mfma'): Path {
  return { inputs, instructions: [instruction], model };
}

const fused = (blockSize: number): Model => ({ kind: 'fused', blockSize, rounding: 'rne' });
const tree = (blockSize: number): Model => ({ kind: 'tree', blockSize, rounding: 'rne' });
const staged = (blockSize: number, extraBits: number, grouping: StagedModel['grouping']): Model => ({
  kind: 'staged',
  blockSize,
  extraBits,
  grouping,
  rounding: 'rne',
});

const CDNA1 = [mfma(['fp16'], fused(4)), mfma(['bf16'], fused(2))];
/** `legacy` is the bf16 instruction without the suffix _1k. */
const CDNA2 = [mfma(HALVES, tree(4)), mfma(['bf16'], tree(2), 'legacy')];
const CDNA3 = [
  mfma(HALVES, staged(8, 1, 'one')),
  mfma(['tf32'], staged(4, 1, 'one')),
  mfma(['e4m3fnuz', 'e5m2fnuz'], staged(16, 1, 'parity')),
];
const CDNA4 = [
  mfma(HALVES, staged(8, 1, 'one')),
  mfma(['e3m2', 'e2m3', 'e2m1'], staged(32, -10, 'runs')),
  mfma(FP8_AND_NARROWER, staged(16, -10, 'runs')),
];

export const isAmd = ({ architecture }: Gpu): boolean => architecture.startsWith('cdna');

/** An architecture's name stands for its first GPU here. */
export const GPUS: readonly Gpu[] = [
  { name: 'v100', architecture: 'volta', evidence: 'captures', paths: VOLTA },
  { name: 't4', architecture: 'turing', evidence: 'vectors', paths: TURING },
  { name: 'a100', architecture: 'ampere', evidence: 'captures', paths: [...AMPERE, FP64] },
  { name: 'a30', architecture: 'ampere', evidence: 'statement', paths: [...AMPERE, FP64] },
  { name: 'a40', architecture: 'ampere', evidence: 'statement', paths: AMPERE },
  { name: 'a2', architecture: 'ampere', evidence: 'captures', paths: AMPERE },
  { name: 'rtx1000', architecture: 'ada', evidence: 'captures', paths: ADA },
  { name: 'l40s', architecture: 'ada', evidence: 'captures', paths: ADA },
  { name: 'rtx4090', architecture: 'ada', evidence: 'vectors', paths: ADA },
  { name: 'h100', architecture: 'hopper', evidence: 'captures', paths: HOPPER },
  { name: 'h200', architecture: 'hopper', evidence: 'captures', paths: HOPPER },
  { name: 'gh200', architecture: 'hopper', evidence: 'statement', paths: HOPPER },
  {
    name: 'b200',
    architecture: 'blackwell',
    evidence: 'captures',
    paths: [...widePaths('tcgen05'), ...blackwellNarrowPaths('tcgen05'), FP8_ON_FP16_UNIT, FP64],
  },
  {
    name: 'rtxpro6000',
    architecture: 'blackwell',
    evidence: 'vectors',
    paths: [...widePaths(), ...blackwellNarrowPaths('mma.sync'), FP64],
  },
  { name: 'mi100', architecture: 'cdna1', evidence: 'probes', paths: CDNA1 },
  { name: 'mi210', architecture: 'cdna2', evidence: 'probes', paths: CDNA2 },
  { name: 'mi250', architecture: 'cdna2', evidence: 'probes', paths: CDNA2 },
  { name: 'mi300', architecture: 'cdna3', evidence: 'captures', paths: CDNA3 },
  { name: 'mi355', architecture: 'cdna4', evidence: 'vectors', paths: CDNA4 },
];

const EARLIER: Partial<ModelParameters> = { products: 'normalised', minExponent: null };

/** Earlier published models: for each GPU that one covers, how it departs from today's. */
export const EARLIER_MODELS: Record<string, Record<string, Partial<ModelParameters>>> = {
  gnft: { v100: EARLIER, a100: EARLIER, h100: EARLIER },
  li2024: { v100: { ...EARLIER, blockSize: 1 }, a100: EARLIER, h100: EARLIER },
  hickmann2019: { v100: { ...EARLIER, addC: 'late' } },
};
