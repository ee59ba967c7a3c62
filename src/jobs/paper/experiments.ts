// The validation plan and the mismatch table of Khattak and Mikaitis, as data.
import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Format } from '../../arithmetic/formats/format.js';
import type { Bounds, EnsembleName } from '../../data/sampling/ensembles.js';

function uniformPlan({ name, exponentBits, scale }: Format): EnsembleName[] {
  if (scale) return ['narrow'];
  if (exponentBits >= 8) return ['narrow', 'wide', 'subnormal', 'subnormal-c0'];
  return name === 'e4m3' ? ['wide', 'subnormal'] : ['narrow', 'wide', 'subnormal'];
}

/** The paper gives its edge cases no size, and leaves out fp6 and fp4, which get fp16's plan here. */
export function planFor(input: Format): { ensemble: EnsembleName; samples: number }[] {
  return [
    ...uniformPlan(input).map((ensemble) => ({ ensemble, samples: 1e7 })),
    ...(input.name === 'bf16' ? [{ ensemble: 'extended' as const, samples: 1e8 }] : []),
    { ensemble: 'normal', samples: 1e5 },
    { ensemble: 'edges', samples: 1e6 },
  ];
}

export interface TableInputs {
  readonly label: string;
  readonly in: string;
  readonly ensemble: EnsembleName;
  readonly bounds?: Partial<Bounds>;
  /** Each earlier model, with the paper's mismatch rate against its GPU. */
  readonly paperRates: Readonly<Record<string, number>>;
}

/** fp32 output and k = 16 throughout. */
export const MISMATCH_TABLE: readonly TableInputs[] = [
  {
    label: 'fp16 narrow',
    in: 'fp16',
    ensemble: 'narrow',
    paperRates: {
      'v100/hickmann2019': 0.554,
      'v100/li2024': 0.45,
      'v100/gnft': 0.225,
      'a100/gnft': 0.155,
      'h100/gnft': 0.13,
    },
  },
  {
    label: 'bf16 narrow',
    in: 'bf16',
    ensemble: 'narrow',
    paperRates: { 'a100/gnft': 0.096, 'h100/gnft': 0.092 },
  },
  {
    label: 'bf16 subnormal-c0',
    in: 'bf16',
    ensemble: 'subnormal-c0',
    paperRates: { 'a100/gnft': 0.00006, 'h100/gnft': 0.00002 },
  },
  {
    label: 'bf16, a and b ±2^-65, c ±2^-126',
    in: 'bf16',
    ensemble: 'subnormal',
    bounds: { a: powerOfTwo(-65), b: powerOfTwo(-65) },
    paperRates: { 'a100/gnft': 0, 'h100/gnft': 0 },
  },
];
