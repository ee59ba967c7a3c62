// The sweeps that draw and evaluate in ways of their own: the paper's generator, and fp64.
import { type SweepOptions, sweep } from 'tcemu';
import { formatAmount } from '../host/cli/output.js';
import { heading, row } from './section.js';

const TWISTER: SweepOptions = { model: 'h100', against: 'a100', in: 'fp16', generator: 'mt19937' };
const FP64: SweepOptions = { model: 'h100', against: 'exact', in: 'fp64' };

const SWEEPS: Record<string, SweepOptions> = {
  'mt19937, fp16, h100 against a100': TWISTER,
  'The same from index 10^12': { ...TWISTER, start: 1e12 },
  'fp64, h100 against exact': FP64,
  'fp64, h100 against itself': { ...FP64, against: 'h100' },
  'fp64, toward zero against upward': { ...FP64, model: 'fma,rounding=rz', against: 'fma,rounding=ru' },
  'fp64, h100 against exact, `edges`': { ...FP64, ensemble: 'edges' },
  'fp64, h100 against exact, `subnormal` (no fast path)': { ...FP64, ensemble: 'subnormal' },
};

const TARGET_SECONDS = 2;

export async function otherSweeps(): Promise<void> {
  heading('Sweeps with mt19937 and in fp64, on wasm', 'Sweep', 'Samples/s');
  for (const [name, options] of Object.entries(SWEEPS)) {
    const rateOver = async (samples: number): Promise<number> =>
      samples / (await sweep({ ...options, engine: 'wasm', samples })).seconds;
    // The first run starts the workers, and sizes the second.
    const estimate = await rateOver(1e6);
    row(name, formatAmount(await rateOver(Math.ceil(TARGET_SECONDS * estimate))));
  }
}
