// Which unit each card has. Every card tried so far has the arithmetic of its compute capability.
import type { FormatName } from '../formats/names.js';

export interface Capability {
  /** As in sm_86. */
  readonly sm: number;
  /** The row of GPUS that has its arithmetic. */
  readonly unit: string;
  /** Without spaces, and without a GeForce's Ti, Super or D. */
  readonly cards: readonly string[];
  /** No card of this capability has given a result. */
  readonly isUnmeasured?: boolean;
}

const series = (prefix: string, numbers: string, suffix = ''): string[] =>
  numbers.split(' ').map((number) => prefix + number + suffix);

export const CAPABILITIES: readonly Capability[] = [
  { sm: 70, unit: 'v100', cards: ['v100', 'v100s', 'v100d', 'v100x', 'v100dx', 'titanv', 'gv100'] },
  { sm: 72, unit: 'v100', cards: ['xavier'], isUnmeasured: true },
  {
    sm: 75,
    unit: 't4',
    cards: [
      ...['t4', 't4g', 't10', 'titanrtx'],
      ...series('rtx', '2060 2070 2080'),
      ...series('quadrortx', '3000 4000 5000 6000 8000'),
    ],
  },
  { sm: 80, unit: 'a100', cards: ['a100', 'a100x', 'a100d', 'a100dx', 'a800', 'a30', 'a30x'] },
  {
    sm: 86,
    unit: 'a40',
    cards: [
      ...['a2', 'a10', 'a10g', 'a10m', 'a16', 'a40'],
      // Despite its number, the RTX 2050 is an Ampere chip.
      ...series('rtx', '2050 3050 3060 3070 3080 3090'),
      ...series('rtxa', '400 500 1000 2000 3000 4000 4500 5000 5500 6000'),
    ],
  },
  { sm: 87, unit: 'a40', cards: ['orin'], isUnmeasured: true },
  {
    sm: 89,
    unit: 'l40s',
    cards: [
      ...['l2', 'l4', 'l20', 'l40', 'l40g', 'l40s', 'rtx1000'],
      // The RTX 3050 A is an Ada chip.
      ...series('rtx', '3050a 4050 4060 4070 4080 4090'),
      ...series('rtx', '500 2000 2000e 3000 3500 4000 4500 5000 5880 6000', 'ada'),
    ],
  },
  { sm: 90, unit: 'h100', cards: ['h100', 'h100l', 'h100xm', 'h200', 'h800', 'h20', 'gh200'] },
  { sm: 100, unit: 'b200', cards: ['b100', 'b200', 'gb200'] },
  { sm: 103, unit: 'b200', cards: ['b300', 'gb300'], isUnmeasured: true },
  { sm: 110, unit: 'b200', cards: ['thor'], isUnmeasured: true },
  {
    sm: 120,
    unit: 'rtxpro6000',
    cards: [
      ...series('rtx', '5050 5060 5070 5080 5090 6000d'),
      ...series('rtxpro', '500 1000 2000 3000 4000 4500 5000 6000 6000d'),
    ],
  },
  { sm: 121, unit: 'rtxpro6000', cards: ['gb10'], isUnmeasured: true },
];

/** For a list that must fit one screen. */
export const WELL_KNOWN_CARDS: Readonly<Record<string, string>> = {
  v100: 'V100, Titan V',
  t4: 'T4, RTX 20, Quadro RTX',
  a100: 'A100, A800, A30',
  a40: 'RTX 30, RTX A, A10, A40',
  l40s: 'RTX 40, RTX Ada, L4, L40',
  h100: 'H100, H200, H800, H20',
  b200: 'B200, GB200, B300',
  rtxpro6000: 'RTX 50, RTX PRO, GB10',
  mi100: 'MI100',
  mi210: 'MI210, MI250, MI250X',
  mi300: 'MI300X, MI300A, MI325X',
  mi355: 'MI350X, MI355X',
};

/** A card, or a compute capability, that has no row of its own in GPUS. */
export interface Card {
  readonly name: string;
  /** What it shares with the GPU whose unit it has: "compute capability 8.6", or "gfx942". */
  readonly family: string;
  /** No card of the family has given a result. */
  readonly isUnmeasured?: boolean;
}

/** The cards that have results of their own, and the input formats of those. */
export const MEASURED_CARDS: Readonly<
  Record<string, { grade: 'hashes' | 'vectors'; inputs: readonly FormatName[] }>
> = {
  rtx3060: { grade: 'vectors', inputs: ['fp16'] },
  a10g: { grade: 'vectors', inputs: ['fp16', 'bf16', 'tf32'] },
  rtx5070ti: { grade: 'hashes', inputs: ['e4m3', 'e5m2', 'e3m2', 'e2m3', 'e2m1'] },
};

export const capabilityText = ({ sm }: Pick<Capability, 'sm'>): string => (sm / 10).toFixed(1);
