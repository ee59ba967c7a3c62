// Every call that an instance of the SIMD kernels takes, on whichever thread it lives.

import { CONVERSION_CALLS } from './conversions.js';
import type { KernelMemory } from './memory.js';
import { PRODUCT_CALLS } from './products.js';
import { SWEEP_CALLS } from './sweeps.js';

const CALLS = { ...SWEEP_CALLS, ...PRODUCT_CALLS, ...CONVERSION_CALLS };

export type Method = keyof typeof CALLS;
export type ArgumentsOf<M extends Method> =
  Parameters<(typeof CALLS)[M]> extends [KernelMemory, ...infer Rest] ? Rest : never;
export type ResultOf<M extends Method> = ReturnType<(typeof CALLS)[M]>;

export function callKernels<M extends Method>(
  memory: KernelMemory,
  method: M,
  args: ArgumentsOf<M>,
): ResultOf<M> {
  return Reflect.apply(CALLS[method], undefined, [memory, ...args]);
}
