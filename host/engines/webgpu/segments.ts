// The host's side of shaders/wgsl/segment.wgsl.
import type { Unit } from '../../../src/arithmetic/models/model.js';
import type { Device } from './device.js';
import { stateWords, THREADS } from './source.js';

/** Mesa's software driver silently ends a thread's loops after 65,535 iterations in all. */
const MAX_SEGMENT_LENGTH = 2048;
/** Well under 100 ms on a modest GPU. */
export const MAX_SEGMENT_PRODUCTS = 2 ** 28;

/** The most inner products whose states fit one buffer and whose threads fit one dispatch. */
export function maxItems(device: Device, unit: Unit): number {
  return Math.min(Math.floor(device.maxWords / stateWords(unit)), device.maxGroups * THREADS);
}

export function segmentLength(count: number, step: number, products = MAX_SEGMENT_PRODUCTS): number {
  return step * Math.max(Math.floor(Math.min(MAX_SEGMENT_LENGTH, products / count) / step), 1);
}
