// The kernels of matrix products whose instructions are counted. Decoding comes once for a whole row or column of a
// window, and is left out.
import { type BlockPlan, planBlocks } from '../host/engines/webgpu/gemm/block-plan.js';
import { blocksSource } from '../host/engines/webgpu/gemm/kernels.js';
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

export const GEMM_KERNELS = [
  gemmKernel('h100', 'bf16'),
  gemmKernel('h100', 'e4m3'),
  gemmKernel('h100', 'bf16', 1),
  gemmKernel('a100', 'fp16'),
  gemmKernel('a100', 'tf32'),
  gemmKernel('l40s', 'e4m3'),
  gemmKernel('b200', 'e4m3'),
  gemmKernel('h100/mma.sync', 'e4m3'),
];
