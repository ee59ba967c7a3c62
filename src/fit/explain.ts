// From evidence to the models that explain it.
import { decode } from '../formats/words.js';
import { PARAMETER_NAMES, type Unit } from '../models/model.js';
import { customUnit, defaultParameters, presetUnits } from '../models/resolve.js';
import { closestUnit } from './closest.js';
import type { Evidence, Place } from './evidence.js';
import { type Candidates, type Survivors, searchModels } from './search.js';
import {
  type BlockUnit,
  hasBlockModels,
  isBlockUnit,
  oddness,
  plainestOf,
  referenceUnits,
  type Value,
  withValue,
} from './space.js';

export interface Explanation extends Survivors {
  /** The plainest model that explains the evidence, or else the closest. */
  readonly best: Unit;
  /** What `best` gets wrong. The other fields leave these rows out. */
  readonly misses: readonly Place[];
  readonly explained: Evidence;
  readonly presets: readonly Unit[];
  /** Those of `fma` and `exact`, in each rounding, that agree. */
  readonly references: readonly Unit[];
}

type Breathe = () => Promise<void>;

async function agreeing(evidence: Evidence, units: readonly Unit[]): Promise<Unit[]> {
  const found: Unit[] = [];
  for (const unit of units) if (await evidence.agreesWith(unit)) found.push(unit);
  return found;
}

/** Gives each parameter in turn the plainest value that the evidence allows. */
async function plainest(evidence: Evidence, { witnesses, candidates }: Survivors): Promise<BlockUnit> {
  let best = plainestOf(witnesses);
  for (const name of PARAMETER_NAMES) {
    const odd = (value: Value): number => oddness(best.formats, name, value);
    const plainer = candidates[name].filter((value) => odd(value) < odd(best.model[name]));
    for (const value of plainer.sort((x, y) => odd(x) - odd(y))) {
      const unit = withValue(best, name, value);
      if (!(await evidence.agreesWith(unit))) continue;
      best = unit;
      break;
    }
  }
  return best;
}

async function explainAll(
  evidence: Evidence,
  hints: readonly Unit[],
  breathe: Breathe,
  within?: Candidates,
): Promise<Explanation | undefined> {
  const { formats } = evidence;
  const presets = await agreeing(evidence, presetUnits(formats));
  const references = await agreeing(evidence, referenceUnits(formats));
  const survivors = await searchModels(evidence, [...presets, ...hints].filter(isBlockUnit), breathe, within);
  // Several presets may match, so the model does not take the name of the first.
  const preset = presets.find(isBlockUnit);
  const known = preset ? customUnit(preset.model, formats) : references[0];
  if (known === undefined && survivors.witnesses.length === 0) return undefined;
  const best = known ?? (await plainest(evidence, survivors));
  return { ...survivors, best, misses: [], explained: evidence, presets, references };
}

/** Models that explain the tame rows, which most quirks leave alone: those of one k with ordinary results. */
async function tameStarts(evidence: Evidence, breathe: Breathe): Promise<Unit[]> {
  const { formats, sets } = evidence;
  if (!hasBlockModels(formats)) return [];
  const tame = evidence.filter(({ set, row }) => {
    const magnitude = Math.abs(decode(formats.out, set.d[row]));
    return set.batch.k === sets[0].batch.k && magnitude > 0 && magnitude < formats.out.maxValue / 2;
  });
  const usual = customUnit(defaultParameters(formats), formats);
  const { witnesses } = await searchModels(tame, [], breathe);
  return witnesses.length > 0 ? [usual, plainestOf(witnesses)] : [usual];
}

/** `earlier` explained a part of the same evidence without a miss. It only saves time and breaks ties. */
export async function explain(
  evidence: Evidence,
  breathe: Breathe,
  earlier?: Explanation,
): Promise<Explanation> {
  const hints = earlier ? [earlier.best] : [];
  const whole = await explainAll(evidence, hints, breathe, earlier?.candidates);
  if (whole !== undefined) return whole;

  const { formats } = evidence;
  const starts = [...presetUnits(formats), ...referenceUnits(formats), ...hints];
  const best = await closestUnit(evidence, [...starts, ...(await tameStarts(evidence, breathe))]);
  const misses = await evidence.misses(best);
  const missed = new Map(evidence.sets.map((set) => [set, new Set<number>()]));
  for (const { set, row } of misses) missed.get(set)?.add(row);
  const rest = evidence.filter(({ set, row }) => !missed.get(set)?.has(row));
  // `best` explains the rest, so the search cannot come back empty.
  return { ...((await explainAll(rest, [best], breathe)) as Explanation), best, misses, presets: [] };
}
