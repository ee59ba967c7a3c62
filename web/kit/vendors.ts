// Whose a model is, and the names that its users know.
import type { ModelEntry } from 'tcemu';

export type Vendor = 'NVIDIA' | 'AMD' | 'Reference';

export function vendorOf({ architecture }: ModelEntry): Vendor {
  if (architecture === null) return 'Reference';
  return architecture.startsWith('cdna') ? 'AMD' : 'NVIDIA';
}

/** A model, or a card as it may be typed: mi250/legacy, AMD Instinct MI300X, gfx942. */
export const isAmdName = (name: string): boolean => /\b(mi[ -]?\d|gfx\d|cdna|instinct)/i.test(name);

/** AMD's cards are sold under other names than their units have here. */
export const AMD_CARDS: Record<string, string> = {
  mi100: 'gfx908',
  mi210: 'gfx90a',
  mi250: 'MI250X, gfx90a',
  mi300: 'MI300X, MI300A, MI325X, gfx942',
  mi355: 'MI350X, MI355X, gfx950',
};
