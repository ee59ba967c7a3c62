import { createSampler, type Sampler } from '../../../src/data/sampling/draw.js';
import type { Sampling } from '../../../src/data/sampling/ensembles.js';
import type { Pacer } from '../../pacing/pacer.js';

const PRODUCTS_PER_STRIDE = 2 ** 22;

/** A sampler that is ready for index `start`. The sequential generator gets there in strides, so that it can be stopped. */
export async function samplerAt(sampling: Sampling, start: number, pacer: Pacer): Promise<Sampler> {
  const draw = createSampler(sampling);
  const stride = Math.ceil(PRODUCTS_PER_STRIDE / sampling.k);
  for (let index = stride; sampling.generator === 'mt19937' && index < start; index += stride) {
    draw({ start: index, count: 1 });
    await pacer.breathe();
  }
  return draw;
}
