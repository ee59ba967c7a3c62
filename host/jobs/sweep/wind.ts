// The reference's samplers, made exact at any index. mt19937 jumps in a few milliseconds, but its sampler gives the
// distance as a number of words, which is exact only up to 2^53. So a longer way is taken in strides.
import { createSampler, type Sampler } from '../../../src/data/sampling/draw.js';
import type { Sampling } from '../../../src/data/sampling/ensembles.js';
import type { Pacer } from '../../pacing/pacer.js';

function strideOf({ generator, k }: Sampling): number {
  return generator === 'mt19937' ? Math.floor(2 ** 52 / (2 * k + 1)) : Infinity;
}

export function stridingSampler(sampling: Sampling): Sampler {
  const draw = createSampler(sampling);
  const stride = strideOf(sampling);
  let next = 0;
  return (range) => {
    const from = range.start < next ? 0 : next;
    for (let index = from + stride; index < range.start; index += stride) draw({ start: index, count: 1 });
    next = range.start + range.count;
    return draw(range);
  };
}

/** A sampler that is within a stride of index `start`. It can be stopped on the way. */
export async function samplerAt(sampling: Sampling, start: number, pacer: Pacer): Promise<Sampler> {
  const draw = stridingSampler(sampling);
  const stride = strideOf(sampling);
  for (let index = stride; index < start; index += stride) {
    draw({ start: index, count: 1 });
    await pacer.breathe();
  }
  return draw;
}
