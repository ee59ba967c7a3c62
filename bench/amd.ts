// What AMD's kinds cost on one thread of wasm, beside NVIDIA's blocks.
import { gemm, sweep } from 'tcemu';
import { formatAmount } from '../host/cli/output.js';
import { Mt19937 } from '../src/data/sampling/mt19937.js';
import { heading, ratio, row } from './section.js';

const ON_WASM = { in: 'bf16', engine: 'wasm', threads: 1 } as const;
const AMD = ['mi100', 'mi250', 'mi300'];
const ROUNDS = 4;
const SAMPLES = 3e6;
const K = 16;
const SIDE = 384;

/** A name, and a run that gives its products a second. */
type Work = readonly [name: string, run: () => Promise<number>];

const sweepAgainst = (against: string): Work => [
  `Sweep, h100 against ${against}`,
  async () =>
    (SAMPLES * K) / (await sweep({ ...ON_WASM, model: 'h100', against, k: K, samples: SAMPLES })).seconds,
];

function productOn(model: string): Work {
  const random = new Mt19937(1);
  const [a, b] = [0, 1].map(() => ({
    rows: SIDE,
    cols: SIDE,
    data: Float32Array.from({ length: SIDE * SIDE }, () => 2 * random.nextDouble() - 1),
  }));
  const options = { ...ON_WASM, model, reference: 'none', spotChecks: false } as const;
  return [`GEMM, ${SIDE}³, ${model}`, async () => SIDE ** 3 / (await gemm(a, b, options)).report.seconds];
}

export async function amdCosts(): Promise<void> {
  heading('AMD in bf16, on one thread of wasm', 'Work', 'Products/s', 'Against the first of its sort');
  // Rounding to nearest keeps h100 on the general path, in f64 lanes.
  for (const works of [['a100', ...AMD].map(sweepAgainst), ['h100,rounding=rne', ...AMD].map(productOn)]) {
    const best = works.map(() => 0);
    // Taking turns spreads a shared machine's slow spells over all of them.
    for (let round = 0; round < ROUNDS; round++)
      for (const [i, [, run]] of works.entries()) best[i] = Math.max(best[i], await run());
    for (const [i, [name]] of works.entries()) row(name, formatAmount(best[i]), ratio(best[i], best[0]));
  }
}
