// The sweep kernels whose instructions are counted.
import { longSweepSource, sweepSource } from '../host/engines/webgpu/sweep-source.js';
import { SAMPLES_PER_THREAD } from '../host/engines/webgpu/sweeps.js';
import { resolveSweep } from '../host/jobs/sweep/resolve.js';
import { stepLength } from '../src/arithmetic/models/model.js';
import type { Trips } from './gpu-cost/count.js';
import type { CostedKernel } from './gpu-cost/section.js';

/**
 * The largest loop has `count` trips, and the last hands in the counters, two to a thread. All others are on rare paths:
 * keeping an example, and the long way of `exact`.
 */
const mainLoop =
  (count: number): Trips =>
  (sizes) => {
    const main = sizes.indexOf(Math.max(...sizes));
    return sizes.map((_, i) => (i === main ? count : i === sizes.length - 1 ? 2 : 0));
  };

function shortKernel(model: string, format: string, ...against: string[]): CostedKernel {
  const { job } = resolveSweep({ model, against, in: format, samples: 1 });
  return {
    name: `sweep ${format}, k = ${job.sampling.k}, ${model} against ${against.join(', ')}`,
    source: () => sweepSource(job, false),
    trips: mainLoop(SAMPLES_PER_THREAD),
    per: 'sample',
    count: SAMPLES_PER_THREAD,
  };
}

/** Each model has such a kernel, and draws the sample for itself. */
function longKernel(model: string, format: string, k: number): CostedKernel {
  const { units, sampling } = resolveSweep({ model, in: format, k, samples: 1 }).job;
  return {
    name: `sweep ${format}, k = ${k}, the pass of ${model}`,
    source: () => longSweepSource(units[0], sampling, true, false),
    trips: mainLoop(k / stepLength(units[0].model)),
    per: 'product',
    count: k,
  };
}

export const SWEEP_KERNELS = [
  shortKernel('h100', 'fp16', 'a100'),
  shortKernel('h100', 'bf16', 'exact'),
  shortKernel('h100', 'bf16', 'a100'),
  shortKernel('h100', 'bf16', 'mi300'),
  // The most models, and the longest sample, that one kernel has.
  shortKernel('h100', 'fp16', 'a100', 'v100', 'b200'),
  shortKernel('h100', 'e4m3', 'l40s'),
  longKernel('h100', 'fp16', 64),
  // Block scales, and the plain formats that they are held against.
  shortKernel('b200', 'bf16', 'exact'),
  shortKernel('b200', 'nvfp4', 'exact'),
  shortKernel('b200', 'mxfp4', 'exact'),
  ...['bf16', 'e4m3', 'mxfp8'].map((format) => longKernel('b200', format, 64)),
  longKernel('b200', 'nvfp4', 256),
];
