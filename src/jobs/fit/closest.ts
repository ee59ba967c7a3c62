// When no model reproduces the transcript: the one with the fewest misses that a local search finds. From a few good
// starting models it changes one parameter at a time, for as long as that lowers the count.
import type { Unit } from '../../arithmetic/models/model.js';
import { customUnit } from '../../arithmetic/models/resolve.js';
import { ExponentLimits } from './exponent-limits.js';
import {
  type BlockUnit,
  integers,
  isBlockUnit,
  isFixedUnit,
  PATTERNS,
  parameterNamesFor,
  VALUES,
  withValue,
} from './space.js';
import type { Transcript } from './transcript.js';

/** The descent runs thousands of models, so it sees only about this much of each set. */
const PRODUCTS_PER_SET = 2 ** 14;
const STARTS_FOLLOWED = 3;

interface Scored<Kind extends Unit> {
  readonly unit: Kind;
  readonly misses: number;
}

/** The fewest misses first. */
async function ranked<Kind extends Unit>(
  transcript: Transcript,
  units: readonly Kind[],
): Promise<Scored<Kind>[]> {
  const scored: Scored<Kind>[] = [];
  for (const unit of units) scored.push({ unit, misses: (await transcript.misses(unit)).length });
  return scored.sort((x, y) => x.misses - y.misses);
}

/** Each move lists a model's neighbours in one parameter. Block size and pattern move together: both group products. */
function moves(transcript: Transcript): ((unit: BlockUnit) => BlockUnit[])[] {
  const limits = new ExponentLimits(transcript);
  const values = { ...VALUES, minExponent: [null, ...integers(limits.lowestTried + 1, limits.highestTried)] };
  return [
    ...parameterNamesFor(transcript.formats)
      .filter((name) => name !== 'blockSize')
      .map((name) => (unit: BlockUnit) => values[name].map((value) => withValue(unit, name, value))),
    ({ model, formats }) =>
      PATTERNS.flatMap((pattern) =>
        VALUES.blockSize.map((blockSize) => customUnit({ ...model, ...pattern, blockSize }, formats)),
      ),
  ];
}

async function descend(transcript: Transcript, start: Scored<BlockUnit>): Promise<BlockUnit> {
  const directions = moves(transcript);
  let best = start;
  for (let before = Infinity; best.misses < before; ) {
    before = best.misses;
    for (const neighbours of directions) {
      for (const unit of neighbours(best.unit)) {
        const misses = (await transcript.misses(unit, best.misses)).length;
        if (misses < best.misses) best = { unit, misses };
      }
    }
  }
  return best.unit;
}

/** As much of a transcript as a descent can afford. */
export function thinned(transcript: Transcript): Transcript {
  return transcript.filter(({ set, row }) => row % Math.ceil(set.batch.a.length / PRODUCTS_PER_SET) === 0);
}

/** Of equally close models, the one from the earliest start. A fixed unit must be closer than all others. */
export async function closestUnit(transcript: Transcript, starts: readonly Unit[]): Promise<Unit> {
  const sample = thinned(transcript);
  const reached: Unit[] = [];
  const distinct = (await ranked(sample, starts.filter(isBlockUnit))).filter(
    ({ misses }, i, all) => misses !== all[i - 1]?.misses,
  );
  for (const start of distinct.slice(0, STARTS_FOLLOWED)) reached.push(await descend(sample, start));
  const finalists = [...starts, ...reached].sort((x, y) => Number(isFixedUnit(x)) - Number(isFixedUnit(y)));
  let best = { unit: finalists[0], misses: Infinity };
  for (const unit of finalists) {
    const misses = (await transcript.misses(unit, best.misses - 1)).length;
    if (misses < best.misses) best = { unit, misses };
  }
  return best.unit;
}
