// The sweep kernels whose instructions are counted.
import { sweepSource } from '../host/engines/webgpu/source.js';
import { resolveSweep } from '../host/jobs/sweep/resolve.js';
import type { CostedKernel } from './gpu-cost/section.js';

const SAMPLES = 32;

function sweepKernel(against: string, format: string): CostedKernel {
  const { job } = resolveSweep({ model: 'h100', against, in: format, samples: 1 });
  return {
    name: `sweep ${format}, h100 against ${against}`,
    source: () => sweepSource(job, false),
    // The largest loop is the one over a thread's samples.
    trips: (sizes) => sizes.map((size) => (size === Math.max(...sizes) ? SAMPLES : 1)),
    per: 'sample',
    count: SAMPLES,
  };
}

export const SWEEP_KERNELS = [sweepKernel('a100', 'fp16')];
