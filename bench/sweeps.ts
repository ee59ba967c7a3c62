// The sweeps that draw and evaluate in ways of their own: the paper's generator, and fp64.
import type { SweepOptions } from 'tcemu';
import { formatAmount } from '../host/cli/output.js';
import type { Measurement, Task } from './measure.js';

/** What main.ts lends to a section. */
interface Bench {
  heading(title: string, ...columns: string[]): void;
  row(...cells: string[]): void;
  measure(task: Task): Measurement;
}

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

export function otherSweeps({ heading, row, measure }: Bench): void {
  heading('Sweeps with mt19937 and in fp64, on wasm', 'Sweep', 'Samples/s', 'Peak MB');
  for (const [name, options] of Object.entries(SWEEPS)) {
    const { size, seconds, peakMegabytes } = measure({
      kind: 'sweep',
      options: { ...options, engine: 'wasm' },
    });
    row(name, formatAmount(size / seconds), peakMegabytes.toFixed(0));
  }
}
