import { exponentOf, isNegative, powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import { type Case, liveSlots } from '../../data/case.js';
import { isValidCase, STAGES, termsOf, withFittingScales } from './simplify.js';

/** Judges many cases at once, since starting a device is costly. They may differ in length. */
export type StillFails = (candidates: readonly Case[]) => readonly boolean[] | Promise<readonly boolean[]>;

/** The bits from the first 1 to the last, with each 1 counted twice: a long run is as hard to read as many ones. */
function significantBits(value: number): number {
  if (!Number.isFinite(value)) return 64;
  let count = 0;
  for (let rest = Math.abs(value) / powerOfTwo(exponentOf(value)); rest > 0; rest *= 2) {
    const bit = Math.floor(rest);
    if (count + bit > 0) count += 1 + bit;
    rest -= bit;
  }
  return count;
}

/** Fewest non-zero products, then shortest, then the simplest values. Lower is simpler, the first key first. */
function complexity(subject: Case): number[] {
  const { a, b, c, scales } = subject;
  const live = liveSlots(subject);
  const total = { values: 0, bits: 0, exponents: 0, negatives: 0 };
  const measure = (value: number): void => {
    total.bits += significantBits(value);
    total.exponents += exponentOf(value) ** 2;
    total.negatives += Number(isNegative(value));
  };
  for (const value of a.concat(b, c)) {
    if (Object.is(value, 0)) continue;
    total.values++;
    measure(value);
  }
  for (const scale of scales?.a.concat(scales.b) ?? []) if (scale !== 1) measure(scale);
  const exponents = termsOf(subject, live).flatMap((term) => (term === 0 ? [] : exponentOf(term)));
  const top = exponents.length > 0 ? Math.max(...exponents) : 0;
  const places = live.reduce((sum, slot) => sum + slot, 0);
  return [
    live.length,
    total.values,
    a.length,
    total.bits,
    Math.abs(top),
    total.exponents,
    total.negatives,
    places,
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
