// Where a schedule may cut k: never inside a group that shares a scale, or inside a sparse pattern.
import type { Formats } from '../../arithmetic/formats/format.js';
import { groupOf } from '../../arithmetic/formats/formats.js';
import { patternOf } from '../../arithmetic/formats/sparse.js';
import type { Order } from './order.js';

/** Every cut falls on a multiple of this. */
export function grainOf(formats: Formats): number {
  if (formats.a.scale) return groupOf(formats);
  return formats.sparse ? patternOf(formats).length : 1;
}

export function fitsGrain({ promote = 0, splitK, kTile, slices }: Order, formats: Formats): boolean {
  const grain = grainOf(formats);
  return promote % grain === 0 && (splitK * slices === 1 || (kTile / slices) % grain === 0);
}
