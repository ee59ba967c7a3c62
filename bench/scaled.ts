// What a block-scaled product costs on wasm, beside the plain format that it is held to. One thread, on b200.
import { gemmBits, type SweepOptions, sweep } from 'tcemu';
import { formatAmount } from '../host/cli/output.js';
import { formatsOf } from '../src/arithmetic/formats/formats.js';
import { createSampler } from '../src/data/sampling/draw.js';
import { resolveSampling } from '../src/data/sampling/ensembles.js';
import { heading, ratio, row } from './section.js';

/** Each format, and the one that its cost is set against. */
const YARDSTICKS = { bf16: 'bf16', nvfp4: 'bf16', mxfp4: 'bf16', e4m3: 'e4m3', mxfp8: 'e4m3' };
const ON_WASM = { model: 'b200', engine: 'wasm', threads: 1 } as const;
const ROUNDS = 6;
const K = 64;
const SIDE = 512;

/** Makes a run in a format. A run gives its products a second. */
type Work = (input: string) => () => Promise<number>;

function sweeps(samples: number, options: Partial<SweepOptions>): Work {
  return (input) => async () =>
    (samples * K) / (await sweep({ ...ON_WASM, ...options, in: input, k: K, samples })).seconds;
}

const product: Work = (input) => {
  const sampling = resolveSampling(formatsOf({ in: input }), { ensemble: 'normal', k: SIDE });
  const lines = createSampler(sampling)({ start: 0, count: 32 });
  // Samples, repeated, are the rows of A and the columns of B, so that each keeps its groups.
  const matrix = (wordAt: (line: number, i: number) => number | bigint) => ({
    rows: SIDE,
    cols: SIDE,
    data: Uint16Array.from({ length: SIDE * SIDE }, (_, at) =>
      Number(wordAt(Math.floor(at / SIDE), at % SIDE)),
    ),
  });
  const a = matrix((line, i) => lines.a[(line % 32) * SIDE + i]);
  const b = matrix((i, line) => lines.b[(line % 32) * SIDE + i]);
  const options = { ...ON_WASM, in: input, reference: 'none', spotChecks: false } as const;
  return async () => SIDE ** 3 / (await gemmBits(a, b, options)).report.seconds;
};

const WORKS: Record<string, Work> = {
  'Sweep against a variant': sweeps(4e5, { against: 'b200,extraBits=1' }),
  'Sweep against exact': sweeps(4e5, { against: 'exact' }),
  'The same, `normal`': sweeps(6e4, { against: 'exact', ensemble: 'normal' }),
  [`GEMM, ${SIDE}³`]: product,
};

export async function scaledCosts(): Promise<void> {
  heading('Block-scaled formats on b200, on one thread of wasm', 'Work', 'Format', 'Products/s', 'Cost');
  for (const [name, work] of Object.entries(WORKS)) {
    const runs = Object.keys(YARDSTICKS).map((input) => [input, work(input)] as const);
    const best: Record<string, number> = {};
    // Taking turns spreads a shared machine's slow spells over all of them.
    for (let round = 0; round < ROUNDS; round++)
      for (const [input, run] of runs) best[input] = Math.max(best[input] ?? 0, await run());
    for (const [input, plain] of Object.entries(YARDSTICKS))
      row(
        name,
        input,
        formatAmount(best[input]),
        input === plain ? '' : `${ratio(best[plain], best[input])} ${plain}`,
      );
  }
}
