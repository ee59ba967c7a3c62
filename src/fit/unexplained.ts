// The smallest cases that the closest model gets wrong.
import { sliceBatch } from '../batch.js';
import { toHex } from '../formats/words.js';
import { type Case, caseOf, liveSlots } from '../hunt/case.js';
import { compareCases, shrink } from '../hunt/shrink.js';
import type { Unit } from '../models/model.js';
import { packCases } from '../probe/vectors.js';
import { evaluateBatch } from '../reference/bulk.js';
import { toRow, type VectorRow } from '../vector-row.js';
import type { Place } from './evidence.js';
import type { Explanation } from './explain.js';
import type { Lab } from './lab.js';

/** `d` is the device's answer and `other` a model's. */
export interface Disagreement extends VectorRow {
  other: string;
}

const CASES_KEPT = 5;
const MISSES_SORTED = 200;
const STARTS_TO_SHRINK = 16;

export function disagreement(unit: Unit, { set, row }: Place): Disagreement {
  const [other] = evaluateBatch(unit, sliceBatch(set.batch, row, row + 1));
  return {
    ...toRow(undefined, unit.formats, set.batch, row, set.d[row]),
    other: toHex(unit.formats.out, other),
  };
}

/** Padding may matter to such a device, so a shrunk case is kept just as it was asked. */
async function shrunk(lab: Lab, unit: Unit, failing: Case): Promise<Place | undefined> {
  const asked = new Map<Case, Place>();
  let starts = 0;
  const smallest = await shrink(lab.formats, failing, async (cases) => {
    if (++starts > STARTS_TO_SHRINK) return [];
    const batch = packCases(lab.formats, cases);
    const set = { batch, d: await lab.ask(batch) };
    for (const [row, subject] of cases.entries()) asked.set(subject, { set, row });
    const results = await lab.evaluate(unit, batch);
    return cases.map((_, row) => results[row] !== set.d[row]);
  });
  return asked.get(smallest);
}

/** With a device at hand, the first is shrunk further. */
export async function unexplainedCases({ best, misses }: Explanation, lab?: Lab): Promise<Disagreement[]> {
  const smallest = misses
    .map((place) => ({ place, subject: caseOf(best.formats, place.set.batch, place.row) }))
    .map((miss) => ({ ...miss, products: liveSlots(miss.subject).length }))
    .sort((x, y) => x.products - y.products)
    .slice(0, MISSES_SORTED)
    .sort((x, y) => compareCases(x.subject, y.subject));
  const first = lab && smallest.length > 0 ? await shrunk(lab, best, smallest[0].subject) : undefined;
  const places = [first ?? [], smallest.map(({ place }) => place)].flat();
  const rows = places.map((place) => disagreement(best, place));
  return [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()].slice(0, CASES_KEPT);
}
