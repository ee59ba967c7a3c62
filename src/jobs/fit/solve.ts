// From transcript to the models that reproduce it.
import { decode } from '../../arithmetic/formats/words.js';
import { PARAMETER_NAMES, type Unit } from '../../arithmetic/models/model.js';
import { customUnit, defaultParameters } from '../../arithmetic/models/resolve.js';
import { closestUnit } from './closest.js';
import { type Candidates, type Survivors, searchModels } from './search.js';
import {
  type BlockUnit,
  hasBlockModels,
  isBlockUnit,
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
  /** What `best` gets wrong. The other fields leave these rows out. */
  readonly misses: readonly Place[];
  readonly reproduced: Transcript;
  readonly presets: readonly Unit[];
  /** Those of `fma` and `exact`, in each rounding, that agree. */
  readonly references: readonly Unit[];
}

type Breathe = () => Promise<void>;

async function agreeing(transcript: Transcript, units: readonly Unit[]): Promise<Unit[]> {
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

async function solveExactly(
  transcript: Transcript,
  hints: readonly Unit[],
  breathe: Breathe,
  within?: Candidates,
): Promise<Solution | undefined> {
  const { formats } = transcript;
  const presets = await agreeing(transcript, presetsFor(formats));
  const references = await agreeing(transcript, referenceUnits(formats));
  const survivors = await searchModels(
    transcript,
    [...presets, ...hints].filter(isBlockUnit),
    breathe,
    within,
  );
  // Several presets may match, so the model does not take the name of the first.
  const preset = presets.find(isBlockUnit);
  const known = preset ? customUnit(preset.model, formats) : references[0];
  if (known === undefined && survivors.witnesses.length === 0) return undefined;
  const best = known ?? (await plainest(transcript, survivors));
  return { ...survivors, best, misses: [], reproduced: transcript, presets, references };
}

/** Models that reproduce the tame rows, which most quirks leave alone: those of one k with ordinary results. */
async function tameStarts(transcript: Transcript, breathe: Breathe): Promise<Unit[]> {
  const { formats, sets } = transcript;
  if (!hasBlockModels(formats)) return [];
  const tame = transcript.filter(({ set, row }) => {
    const magnitude = Math.abs(decode(formats.out, set.d[row]));
    return set.batch.k === sets[0].batch.k && magnitude > 0 && magnitude < formats.out.maxValue / 2;
  });
  const usual = customUnit(defaultParameters(formats), formats);
  const { witnesses } = await searchModels(tame, [], breathe);
  return witnesses.length > 0 ? [usual, plainestOf(witnesses)] : [usual];
}

/** `earlier` reproduced a part of the same transcript without a miss. It only saves time and breaks ties. */
export async function solve(transcript: Transcript, breathe: Breathe, earlier?: Solution): Promise<Solution> {
  const hints = earlier ? [earlier.best] : [];
  const whole = await solveExactly(transcript, hints, breathe, earlier?.candidates);
  if (whole !== undefined) return whole;

  const { formats } = transcript;
  const starts = [...presetsFor(formats), ...referenceUnits(formats), ...hints];
  const best = await closestUnit(transcript, [...starts, ...(await tameStarts(transcript, breathe))]);
  const misses = await transcript.misses(best);
  const missed = new Map(transcript.sets.map((set) => [set, new Set<number>()]));
  for (const { set, row } of misses) missed.get(set)?.add(row);
  const rest = transcript.filter(({ set, row }) => !missed.get(set)?.has(row));
  // `best` reproduces the rest, so the search cannot come back empty.
  return { ...((await solveExactly(rest, [best], breathe)) as Solution), best, misses, presets: [] };
}
