// The part of a report that probe and fit share: what the transcript settles, what it leaves open, and what no model
// reproduces.
import { type FormatNames, formatNames } from '../../arithmetic/formats/formats.js';
import { ROUNDINGS } from '../../arithmetic/formats/round.js';
import {
  isTensorCore,
  PARAMETER_NAMES,
  type ParameterName,
  parameterNamesOf,
  type Unit,
} from '../../arithmetic/models/model.js';
import type { Candidates } from './search.js';
import type { Solution } from './solve.js';
import { isBlockUnit, isFixedUnit, reportedPart } from './space.js';
import type { Disagreement } from './unexplained.js';

export interface Conclusions extends FormatNames {
  version: 1;
  engine: string;
  out: string;
  /** `custom` is a block model, or the fp4 unit. `fma` and `exact` have `rounding` as their only parameter. An AMD unit, such as `mi300`, has none. */
  base: 'custom' | 'fma' | 'exact' | `mi${string}`;
  /** The parameters for which more than one value is possible. */
  undetermined: ParameterName[];
  /** The values that each undetermined parameter may have. */
  candidates: Partial<Candidates>;
  /** Inner products that the device answered, or that were recorded. */
  samples: number;
  /** Those that the closest model gets wrong. Above 0, no model reproduces the device. */
  mismatches: number;
  /** The smallest of them. `d` is the device's result and `other` the closest model's. */
  unexplained: Disagreement[];
}

/** The values still possible for each parameter that the best model has. `fma` and `exact` have only `rounding`. */
export function valuesLeft({ best, witnesses, candidates, references }: Solution): Partial<Candidates> {
  if (isBlockUnit(best)) return reportedPart(best.formats, candidates);
  if (best.model.kind === 'fp4' || isFixedUnit(best))
    return Object.fromEntries(parameterNamesOf(best.model).map((name) => [name, candidates[name]]));
  const rounding = ROUNDINGS.filter((mode) =>
    [...references, ...witnesses].some(({ model }) => model.rounding === mode),
  );
  return { rounding };
}

function baseOf(unit: Unit): Conclusions['base'] {
  if (isFixedUnit(unit)) return unit.name as Conclusions['base'];
  return isTensorCore(unit.model) ? 'custom' : unit.model.kind;
}

export function conclude(
  { best, misses, reproduced }: Solution,
  values: Partial<Candidates>,
  engine: string,
  unexplained: Disagreement[],
): Conclusions {
  const undetermined = PARAMETER_NAMES.filter((name) => (values[name]?.length ?? 0) > 1);
  return {
    version: 1,
    engine,
    ...formatNames(best.formats),
    base: baseOf(best),
    undetermined,
    candidates: Object.fromEntries(undetermined.map((name) => [name, values[name]])),
    samples: reproduced.size + misses.length,
    mismatches: misses.length,
    unexplained,
  };
}
