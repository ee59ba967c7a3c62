import { exponentOf, isNegative } from '../../arithmetic/formats/binary64.js';
import { significantDigits, toDyadic } from '../../arithmetic/formats/dyadic.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import { type Case, liveSlots } from '../../data/case.js';
import { isValidCase, STAGES, termsOf, withFittingScales } from './simplify.js';

/** Judges many cases at once, since starting a device is costly. They may differ in length. */
export type StillFails = (candidates: readonly Case[]) => readonly boolean[] | Promise<readonly boolean[]>;

function significantBits(value: number): number {
  if (!Number.isFinite(value)) return 64;
  const digits = significantDigits(toDyadic(value));
  // A long run of bits is as hard to read as many ones.
  return digits.length + digits.replaceAll('0', '').length;
}

/** Fewest non-zero products, then shortest, then the simplest values. Lower is simpler, the first key first. */
function complexity(subject: Case): number[] {
  const live = liveSlots(subject);
  const scales = [...(subject.scales?.a ?? []), ...(subject.scales?.b ?? [])].filter((scale) => scale !== 1);
  const values = [...subject.a, ...subject.b, subject.c].filter((value) => !Object.is(value, 0));
  const total = (measure: (value: number) => number): number =>
    [...values, ...scales].reduce((sum, x) => sum + measure(x), 0);
  const terms = termsOf(subject).filter((term) => term !== 0);
  return [
    live.length,
    values.length,
    subject.a.length,
    total(significantBits),
    Math.abs(Math.max(...terms.map(exponentOf), terms.length > 0 ? -Infinity : 0)),
    total((value) => exponentOf(value) ** 2),
    total((value) => Number(isNegative(value))),
    live.reduce((sum, slot) => sum + slot, 0),
  ];
}

function compareKeys(x: readonly number[], y: readonly number[]): number {
  const place = x.findIndex((key, i) => key !== y[i]);
  return place < 0 ? 0 : x[place] - y[place];
}

/** For sorting: negative if `x` is the simpler case. */
export function compareCases(x: Case, y: Case): number {
  return compareKeys(complexity(x), complexity(y));
}

/** Simplifies a failing case until no single move leaves it failing. */
export async function shrink(formats: Formats, failing: Case, stillFails: StillFails): Promise<Case> {
  let best = { subject: failing, keys: complexity(failing) };
  for (let stage = 0; stage < STAGES.length; ) {
    const candidates = [...STAGES[stage](formats, best.subject)]
      .map(withFittingScales)
      .filter((subject) => isValidCase(formats, subject))
      .map((subject) => ({ subject, keys: complexity(subject) }))
      .filter(({ keys }) => compareKeys(keys, best.keys) < 0);
    const verdicts = candidates.length > 0 ? await stillFails(candidates.map(({ subject }) => subject)) : [];
    const [simplest] = candidates.filter((_, i) => verdicts[i]).sort((x, y) => compareKeys(x.keys, y.keys));
    best = simplest ?? best;
    stage = simplest ? 0 : stage + 1;
  }
  return best.subject;
}
