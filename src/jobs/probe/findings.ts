// probe's report, read from the solution of a fit (../fit/investigate.ts). A finding is one feature's value, with a row
// of the transcript that shows it: one that would have had another result under the nearest other value. The features
// are the model's parameters, and two more that Khattak and Mikaitis report: normalisation and carry bits.
import { exponentOf } from '../../arithmetic/formats/binary64.js';
import type { ParameterName, Unit } from '../../arithmetic/models/model.js';
import { resolveUnit } from '../../arithmetic/models/resolve.js';
import { innerProduct } from '../../arithmetic/reference/inner-product.js';
import type { Step } from '../../arithmetic/reference/steps.js';
import { liveSlots } from '../../data/case.js';
import { toRow, type VectorRow } from '../../data/vector-row.js';
import type { Candidates } from '../fit/search.js';
import type { Solution } from '../fit/solve.js';
import {
  type BlockUnit,
  isBlockUnit,
  type ParameterValue,
  parameterNamesFor,
  VALUES,
  withValue,
} from '../fit/space.js';
import { observe, type Place, type Transcript } from '../fit/transcript.js';
import { disagreement } from '../fit/unexplained.js';

export interface Finding {
  /** A parameter, `normalisation` or `carryBits`. */
  feature: string;
  /** null where it is undetermined. `carryBits` is a lower bound. */
  value: string | number | boolean | null;
  /** A test and the device's answer. */
  vector?: VectorRow;
  /** A reading that the vector rules out, and the result that it would have given. */
  against?: string;
  other?: string;
}

/** A row that `rival` gets wrong: the first from the feature's own test if there is one, else that with fewest terms. */
async function rowAgainst(
  transcript: Transcript,
  test: string,
  rival: Unit,
  against: string,
): Promise<Partial<Finding>> {
  const { formats } = transcript;
  const rank = (place: Place): number => {
    if (place.set.tests?.[place.row] === test) return -1 / (place.row + 1);
    return liveSlots(observe(formats, place)).length;
  };
  const ranked = (await transcript.misses(rival)).map((place) => ({ ...place, rank: rank(place) }));
  if (ranked.length === 0) return {};
  const { other, ...vector } = disagreement(
    rival,
    ranked.reduce((best, place) => (place.rank < best.rank ? place : best)),
  );
  return { vector, against, other };
}

/** The value most easily mistaken for `value`. */
function nearestOther(name: ParameterName, value: ParameterValue): ParameterValue {
  const values: readonly ParameterValue[] = VALUES[name];
  const place = values.indexOf(value);
  const [first, second] = name === 'blockSize' ? [place + 1, place - 1] : [place - 1, place + 1];
  return values[first in values ? first : second];
}

async function parameterFinding(
  { best, reproduced }: Solution,
  name: ParameterName,
  [value, ...others]: readonly ParameterValue[],
): Promise<Finding> {
  if (others.length > 0) return { feature: name, value: null };
  const other = nearestOther(name, value);
  const against = `${name}=${other ?? 'none'}`;
  const rival = isBlockUnit(best)
    ? withValue(best, name, other)
    : resolveUnit(`${best.model.kind},${against}`, best.formats);
  return { feature: name, value, ...(await rowAgainst(reproduced, name, rival, against)) };
}

/** Normalising after each addition is what blocks of one product do. */
async function normalisation(solution: Solution, best: BlockUnit): Promise<Finding> {
  const feature = 'normalisation';
  const sizes = solution.candidates.blockSize;
  if (sizes.includes(1) && (sizes.length > 1 || solution.candidates.interleave.includes(true))) {
    return { feature, value: null };
  }
  const [value, against, blockSize] = sizes.includes(1)
    ? (['each addition', 'once a block', 2] as const)
    : (['once a block', 'each addition', 1] as const);
  const rival = withValue(best, 'blockSize', blockSize);
  return { feature, value, ...(await rowAgainst(solution.reproduced, feature, rival, against)) };
}

/** The bits that a row's sum needs above the two integer bits of a product; -1 if the result hides the sum. */
function carriesNeeded(unit: Unit, place: Place): number {
  const { a, b, c } = observe(unit.formats, place);
  const steps: Step[] = [];
  if (!Number.isFinite(innerProduct(unit, a, b, c, steps))) return -1;
  const needs = steps.map((step) =>
    step.kind === 'block' && step.alignment ? exponentOf(step.alignment.sum) - step.alignment.topExp - 1 : -1,
  );
  return Math.max(-1, ...needs);
}

/** The most carry bits that a test is seen to need. Each counts by the surviving model in which it needs fewest. */
function carryBits({ reproduced, witnesses }: Solution, best: BlockUnit): Finding {
  const units = [best, ...witnesses];
  let finding: Finding = { feature: 'carryBits', value: null };
  for (const set of reproduced.sets) {
    for (const [row, test] of set.tests?.entries() ?? []) {
      if (test !== 'carryBits') continue;
      const value = Math.min(...units.map((unit) => carriesNeeded(unit, { set, row })));
      if (value <= Number(finding.value)) continue;
      finding = {
        ...finding,
        value,
        vector: toRow(undefined, reproduced.formats, set.batch, row, set.d[row]),
      };
    }
  }
  return finding;
}

/** A device that no model comes near is not `isReadable`, and every feature of it is undetermined. */
export async function findingsOf(
  solution: Solution,
  candidates: Partial<Candidates>,
  isReadable: boolean,
): Promise<Finding[]> {
  const names = parameterNamesFor(solution.best.formats);
  if (!isReadable)
    return [...names, 'normalisation', 'carryBits'].map((feature) => ({ feature, value: null }));
  const findings: Finding[] = [];
  for (const name of names) {
    const values = candidates[name];
    if (values) findings.push(await parameterFinding(solution, name, values));
  }
  const { best } = solution;
  if (isBlockUnit(best)) findings.push(await normalisation(solution, best), carryBits(solution, best));
  return findings;
}
