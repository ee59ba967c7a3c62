// The kernels of matrix products whose instructions are counted. Decoding comes once for a whole row or column of a
// window, and is left out.
import { type BlockPlan, planBlocks } from '../host/engines/webgpu/gemm/block-plan.js';
import { blocksSource, fp4Source, generalSource } from '../host/engines/webgpu/gemm/kernels.js';
import { resolveFormats } from '../src/arithmetic/formats/formats.js';
import { stepLength } from '../src/arithmetic/models/model.js';
import { resolveUnit } from '../src/arithmetic/models/resolve.js';
import type { CostedKernel } from './gpu-cost/section.js';

/** The products of one element in a dispatch. */
const SEGMENT = 1024;

function gemmKernel(model: string, format: string, rows = 4): CostedKernel {
  const unit = resolveUnit(model, resolveFormats(format));
  const plan = planBlocks(unit) as BlockPlan;
  // The compiler unrolls all loops but those over steps and over the two blocks of an interleaved step.
  const trips = [SEGMENT / stepLength(unit.model), plan.STEP_BLOCKS];
  return {
    name: `GEMM ${format}, ${model}${rows === 1 ? ', thin' : ''}`,
    source: () => blocksSource(unit, plan, rows),
    trips: trips.filter((count) => count > 1),
    per: 'product',
    count: 4 * rows * SEGMENT,
  };
}

function fp4Kernel(format: string): CostedKernel {
  const unit = resolveUnit('b200', resolveFormats(format));
  return {
    name: `GEMM ${format}, b200`,
    source: () => fp4Source(unit, 4),
    // The loops within that over steps are over a block's four sums.
    trips: (sizes) => sizes.map((_, i) => (i === 0 ? SEGMENT / stepLength(unit.model) : 4)),
    per: 'product',
    count: 16 * SEGMENT,
  };
}

/** One element a thread. Its decoding is in the kernel, and so is counted. */
function generalKernel(model: string, format: string): CostedKernel {
  const unit = resolveUnit(model, resolveFormats(format));
  return {
    name: `GEMM ${format}, ${model}`,
    source: () => generalSource(unit),
    // Clearing its memory; pieces of 32 products; and within one, two words each of A and of B, and the steps.
    trips: [2, SEGMENT / 32, 2, 2, 32 / stepLength(unit.model)],
    per: 'product',
    count: SEGMENT,
  };
}

export const GEMM_KERNELS = [
  gemmKernel('h100', 'bf16'),
  gemmKernel('h100', 'e4m3'),
  gemmKernel('h100', 'bf16', 1),
  gemmKernel('a100', 'fp16'),
  gemmKernel('a100', 'tf32'),
  gemmKernel('l40s', 'e4m3'),
  gemmKernel('b200', 'e4m3'),
  gemmKernel('h100/mma.sync', 'e4m3'),
  gemmKernel('b200', 'bf16'),
  gemmKernel('b200', 'mxfp8'),
  fp4Kernel('nvfp4'),
  fp4Kernel('mxfp4'),
  generalKernel('mi300', 'bf16'),
];
