// From a transcript to the models that reproduce it: presets, the reference models, and what search.ts finds. One is
// chosen as the best. If there are none, the closest model stands in, and the rows that it gets right are solved.
import { decode } from '../../arithmetic/formats/words.js';
import { PARAMETER_NAMES, type Unit } from '../../arithmetic/models/model.js';
import { customUnit, defaultParameters } from '../../arithmetic/models/resolve.js';
import { closestUnit } from './closest.js';
import { type Candidates, type Survivors, searchModels } from './search.js';
import {
  type BlockUnit,
  hasBlockModels,
  isBlockUnit,
  isFixedUnit,
  oddness,
  type ParameterValue,
  plainestOf,
  presetsFor,
  referenceUnits,
  withValue,
} from './space.js';
import type { Place, Transcript } from './transcript.js';

export interface Solution extends Survivors {
  /** The plainest model that reproduces the transcript, or else the closest. */
  readonly best: Unit;
  /** The rows that `best` gets wrong. The other fields leave these out. */
  readonly misses: readonly Place[];
  /** The transcript without the misses. */
  readonly reproduced: Transcript;
  /** The presets that reproduce the whole transcript. */
  readonly presets: readonly Unit[];
  /** Those of `fma` and `exact`, in each rounding mode, that give `reproduced`. */
  readonly references: readonly Unit[];
}

/** Gives the event loop a turn, so that progress shows and an abort is heard. */
type Breathe = () => Promise<void>;

export async function thoseReproducing(transcript: Transcript, units: readonly Unit[]): Promise<Unit[]> {
  const found: Unit[] = [];
  for (const unit of units) if (await transcript.agreesWith(unit)) found.push(unit);
  return found;
}

/** Gives each parameter in turn the plainest value that the transcript allows. */
async function plainest(transcript: Transcript, { witnesses, candidates }: Survivors): Promise<BlockUnit> {
  let best = plainestOf(witnesses);
  for (const name of PARAMETER_NAMES) {
    const odd = (value: ParameterValue): number => oddness(best.formats, name, value);
    const plainer = candidates[name].filter((value) => odd(value) < odd(best.model[name]));
    for (const value of plainer.sort((x, y) => odd(x) - odd(y))) {
      const unit = withValue(best, name, value);
      if (!(await transcript.agreesWith(unit))) continue;
      best = unit;
      break;
    }
  }
  return best;
}

/** Undefined if no model reproduces every row. */
async function solveExactly(
  transcript: Transcript,
  hints: readonly Unit[],
  breathe: Breathe,
  within?: Candidates,
): Promise<Solution | undefined> {
  const { formats } = transcript;
  const presets = await thoseReproducing(transcript, presetsFor(formats));
  const references = await thoseReproducing(transcript, referenceUnits(formats));
  const survivors = await searchModels(
    transcript,
    [...presets, ...hints].filter(isBlockUnit),
    breathe,
    within,
  );
  // Several presets may match, so a block model does not take the name of the first. A fixed unit has no other.
  const preset = presets.find(isBlockUnit);
  const known = preset ? customUnit(preset.model, formats) : (references[0] ?? presets.find(isFixedUnit));
  if (known === undefined && survivors.witnesses.length === 0) return undefined;
  const best = known ?? (await plainest(transcript, survivors));
  return { ...survivors, best, misses: [], reproduced: transcript, presets, references };
}

/** Starting models for closest.ts. Most quirks of a device spare short rows with moderate results, so fit those. */
async function startsFromOrdinaryRows(transcript: Transcript, breathe: Breathe): Promise<Unit[]> {
  const { formats, sets } = transcript;
  if (!hasBlockModels(formats)) return [];
  const ordinary = transcript.filter(({ set, row }) => {
    const magnitude = Math.abs(decode(formats.out, set.d[row]));
    return set.batch.k === sets[0].batch.k && magnitude > 0 && magnitude < formats.out.maxValue / 2;
  });
  const usual = customUnit(defaultParameters(formats), formats);
  const { witnesses } = await searchModels(ordinary, [], breathe);
  return witnesses.length > 0 ? [usual, plainestOf(witnesses)] : [usual];
}

/** `earlier` is a solution, without misses, of a part of the same transcript. It only saves time and breaks ties. */
export async function solve(transcript: Transcript, breathe: Breathe, earlier?: Solution): Promise<Solution> {
  const hints = earlier ? [earlier.best] : [];
  const whole = await solveExactly(transcript, hints, breathe, earlier?.candidates);
  if (whole !== undefined) return whole;

  const { formats } = transcript;
  const starts = [...presetsFor(formats), ...referenceUnits(formats), ...hints];
  const best = await closestUnit(transcript, [
    ...starts,
    ...(await startsFromOrdinaryRows(transcript, breathe)),
  ]);
  const misses = await transcript.misses(best);
  const rest = transcript.without(misses);
  // `best` reproduces the rest, so the search cannot come back empty.
  return { ...((await solveExactly(rest, [best], breathe)) as Solution), best, misses, presets: [] };
}
