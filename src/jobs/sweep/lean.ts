// Whether a model's errors lean toward zero. A bucket's sign is that of model minus other, and says nothing of
// the results' own sign, which every ensemble draws both ways. So only the kept examples can tell.

import type { Format } from '../../arithmetic/formats/format.js';
import { formatsOf } from '../../arithmetic/formats/formats.js';
import { decode, parseHex } from '../../arithmetic/formats/words.js';
import type { SweepComparison, SweepReport } from './report.js';

/** Fair coins all fall alike less than one time in twenty from this many on. */
const FEWEST_FOR_HINT = 6;

/** NaN for a word too long for the format, which a stored report may hold. */
function sizeOf(out: Format, hex: string): number {
  return 4 * hex.length > out.width ? Number.NaN : Math.abs(decode(out, parseHex(out, hex)));
}

export function describeLean(report: SweepReport, { examples, mismatches }: SweepComparison): string {
  const { out } = formatsOf(report);
  const sizes = examples.map(({ d, other }) => [sizeOf(out, d), sizeOf(out, other)]);
  const nearer = sizes.filter(([own, other]) => own < other).length;
  const farther = sizes.filter(([own, other]) => own > other).length;
  const found = `nearer zero in ${nearer} and farther in ${farther} of`;
  if (examples.length === mismatches) {
    return `${found} ${mismatches === 1 ? 'the only mismatch' : `all ${mismatches} mismatches`}`;
  }
  const isHint = Math.min(nearer, farther) === 0 && nearer + farther >= FEWEST_FOR_HINT;
  const verdict = isHint ? `${nearer > 0 ? 'toward' : 'away from'} zero, as a hint only` : 'cannot tell';
  return `${verdict}: ${found} the ${examples.length} mismatches kept`;
}
