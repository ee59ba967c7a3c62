// The kernels of a matrix product.
import { resolveFormats } from '../../../../src/arithmetic/formats/formats.js';
import { stepLength, type Unit } from '../../../../src/arithmetic/models/model.js';
import { resolveUnit } from '../../../../src/arithmetic/models/resolve.js';
import type { Shape } from '../../../../src/data/matrix/matrix.js';
import { WGSL } from '../../../generated/wgsl.js';
import type { Device } from '../device.js';
import { assemble, constants } from '../source.js';
import { unroll } from '../template.js';
import { type BlockPlan, panelWords, planBlocks } from './block-plan.js';

export interface Kernels {
  /** Sums segments of runs, for `covers` elements a workgroup. */
  readonly unit: GPUComputePipeline;
  readonly covers: Shape;
  /** The fast kernel needs its operands decoded first. */
  readonly decode?: {
    readonly pipeline: GPUComputePipeline;
    readonly panelWords: number;
    readonly stepBlocks: number;
  };
  readonly sums: GPUComputePipeline;
}

/** A model's file calls `term`, even in a kernel that takes no product through it. */
const NO_TERMS = 'fn term(slot: u32) -> Term { return Term(); }';
const NO_SIXTEENS = 'fn sixteen(slot: u32) -> Term { return Term(); }';

/** The size of a Panel of shaders/wgsl/gemm-fp4-panels.wgsl. */
const FP4_PANEL_WORDS = 32 * (4 * 11 + 1);

/** With fewer elements, four rows a thread would leave too few threads to fill a GPU. */
const LEAST_FOR_FOUR_ROWS = { rows: 16, elements: 2 ** 17 };

const source = (unit: Unit, ...parts: string[]): string => assemble([unit], [WGSL['gemm-runs'], ...parts]);

/** A workgroup's two pieces must fit 16 KiB. */
const generalSide = ({ model }: Unit): number => (stepLength(model) <= 64 ? 16 : 8);

export function generalSource(unit: Unit): string {
  const step = stepLength(unit.model);
  const DEPTH = step * Math.max(Math.floor(32 / step), 1);
  return source(unit, constants({ SIDE: generalSide(unit), DEPTH }), WGSL.gemm);
}

function panelSource(unit: Unit, ...parts: string[]): string {
  return source(unit, NO_TERMS, WGSL.words, WGSL['gemm-panel-order'], ...parts);
}

/** `parts` within gemm-quads.wgsl, with the loops of `bounds` written out. */
function quadsSource(unit: Unit, rows: number, bounds: Record<string, number>, ...parts: string[]): string {
  const shape = { ROWS: rows, COLS: 4 };
  const counts = { ...shape, ...bounds };
  // Twice, for the loops within loops.
  const kernel = unroll(unroll([WGSL['gemm-quads'], ...parts].join('\n'), counts), counts);
  return panelSource(unit, constants(shape), kernel);
}

const blockPanels = (plan: BlockPlan): string => constants(plan) + WGSL['gemm-panels'];

export function blocksSource(unit: Unit, plan: BlockPlan, rows: number): string {
  const { STRIDE, PARTS } = plan;
  return quadsSource(unit, rows, { STRIDE, PARTS }, blockPanels(plan), WGSL['gemm-blocks']);
}

export function fp4Source(unit: Unit, rows: number): string {
  return quadsSource(unit, rows, { PAIRS: 8 }, NO_SIXTEENS, WGSL['gemm-fp4-panels'], WGSL['gemm-fp4']);
}

/** A kernel that works from panels, with the one that writes them. */
interface PanelKernels {
  readonly unit: (rows: number) => string;
  readonly decode: () => string;
  readonly panelWords: number;
  readonly stepBlocks: number;
}

function panelKernels(unit: Unit): PanelKernels | undefined {
  if (unit.model.kind === 'fp4') {
    return {
      unit: (rows) => fp4Source(unit, rows),
      decode: () => panelSource(unit, NO_SIXTEENS, WGSL['gemm-fp4-panels'], WGSL['gemm-fp4-decode']),
      panelWords: FP4_PANEL_WORDS,
      stepBlocks: 1,
    };
  }
  const plan = planBlocks(unit);
  return (
    plan && {
      unit: (rows) => blocksSource(unit, plan, rows),
      decode: () => panelSource(unit, blockPanels(plan), WGSL['gemm-decode']),
      panelWords: panelWords(plan),
      stepBlocks: plan.STEP_BLOCKS,
    }
  );
}

function sumsSource(): string {
  return source(resolveUnit('fma', resolveFormats('fp32')), WGSL.words, WGSL['gemm-sums']);
}

export function sharesKernel(device: Device, unit: Unit): Promise<GPUComputePipeline> {
  return device.pipeline(['shares', unit.model, unit.formats], () =>
    source(unit, NO_TERMS, WGSL['gemm-shares']),
  );
}

export function rowsPerThread({ rows, cols }: Shape): number {
  return rows >= LEAST_FOR_FOUR_ROWS.rows && rows * cols >= LEAST_FOR_FOUR_ROWS.elements ? 4 : 1;
}

export async function kernelsFor(device: Device, unit: Unit, d: Shape): Promise<Kernels> {
  const compile = (name: string, text: () => string): Promise<GPUComputePipeline> =>
    device.pipeline([name, unit.model, unit.formats], text);
  const summing = device.pipeline('sums', sumsSource);
  const fast = panelKernels(unit);
  if (!fast) {
    const [sums, general] = await Promise.all([summing, compile('gemm', () => generalSource(unit))]);
    return { sums, unit: general, covers: { rows: generalSide(unit), cols: generalSide(unit) } };
  }
  const rows = rowsPerThread(d);
  const [sums, blocks, pipeline] = await Promise.all([
    summing,
    compile(`blocks ${rows}`, () => fast.unit(rows)),
    compile('decode', fast.decode),
  ]);
  const decode = { pipeline, panelWords: fast.panelWords, stepBlocks: fast.stepBlocks };
  return { sums, unit: blocks, covers: { rows: 8 * rows, cols: 32 }, decode };
}
