// For the report on a device that no model reproduces: the smallest rows that the closest model gets wrong, as these
// say most about what the device does instead. Reports call them unexplained.
import { sliceBatch } from '../../arithmetic/formats/batch.js';
import { toHex } from '../../arithmetic/formats/words.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { evaluateBatch } from '../../arithmetic/reference/bulk.js';
import { type Case, caseOf, liveSlots } from '../../data/case.js';
import { toRow, type VectorRow } from '../../data/vector-row.js';
import { compareCases, shrink } from '../hunt/shrink.js';
import type { FitHost } from './fit-host.js';
import type { Solution } from './solve.js';
import { packCases } from './test-vectors.js';
import type { Place } from './transcript.js';

/** `d` is the device's answer and `other` a model's. */
export interface Disagreement extends VectorRow {
  other: string;
}

const CASES_KEPT = 5;
const MISSES_SORTED = 200;
/** Each step of shrinking starts the device once. */
const STARTS_TO_SHRINK = 16;

export function disagreement(unit: Unit, { set, row }: Place): Disagreement {
  const [other] = evaluateBatch(unit, sliceBatch(set.batch, row, row + 1));
  return {
    ...toRow(undefined, unit.formats, set.batch, row, set.d[row]),
    other: toHex(unit.formats.out, other),
  };
}

/** Simplifies a case while the device still differs from `unit`. Padding may matter, so it gives the row as asked. */
async function shrunk(host: FitHost, unit: Unit, failing: Case): Promise<Place | undefined> {
  const asked = new Map<Case, Place>();
  let starts = 0;
  const smallest = await shrink(host.formats, failing, async (cases) => {
    if (++starts > STARTS_TO_SHRINK) return [];
    const batch = packCases(host.formats, cases);
    const set = { batch, d: await host.ask(batch) };
    for (const [row, subject] of cases.entries()) asked.set(subject, { set, row });
    const results = await host.evaluate(unit, batch);
    return cases.map((_, row) => results[row] !== set.d[row]);
  });
  return asked.get(smallest);
}

/** The smallest first. With a device at hand, the first is shrunk further. */
export async function unexplainedCases({ best, misses }: Solution, host?: FitHost): Promise<Disagreement[]> {
  const smallest = misses
    .map((place) => ({ place, subject: caseOf(best.formats, place.set.batch, place.row) }))
    .map((miss) => ({ ...miss, products: liveSlots(miss.subject).length }))
    .sort((x, y) => x.products - y.products)
    .slice(0, MISSES_SORTED)
    .sort((x, y) => compareCases(x.subject, y.subject));
  const first = host && smallest.length > 0 ? await shrunk(host, best, smallest[0].subject) : undefined;
  const places = [first ?? [], smallest.map(({ place }) => place)].flat();
  const rows = places.map((place) => disagreement(best, place));
  return [...new Map(rows.map((row) => [JSON.stringify(row), row])).values()].slice(0, CASES_KEPT);
}
