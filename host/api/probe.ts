import { formatNames, formatsOf, inputText } from '../../src/arithmetic/formats/formats.js';
import type { ModelParameters, ParameterName } from '../../src/arithmetic/models/model.js';
import { InputError } from '../../src/base/errors.js';
import { resolveSampling } from '../../src/data/sampling/ensembles.js';
import { type Conclusions, conclude, valuesLeft } from '../../src/jobs/fit/conclusions.js';
import { investigate } from '../../src/jobs/fit/investigate.js';
import { isFixedUnit, parameterNamesFor, reportedPart, VALUES } from '../../src/jobs/fit/space.js';
import { Transcript } from '../../src/jobs/fit/transcript.js';
import { unexplainedCases } from '../../src/jobs/fit/unexplained.js';
import { type Finding, findingsOf } from '../../src/jobs/probe/findings.js';
import { enginesUsed } from '../engines/engine.js';
import { withSearchEngine } from '../engines/select.js';
import { openFitHost, type SubjectOptions } from '../jobs/fit/fit-host.js';
import type { FormatOptions } from '../options/units.js';
import { Pacer } from '../pacing/pacer.js';

export interface ProbeOptions extends FormatOptions, SubjectOptions {}

export interface ProbeReport extends Conclusions {
  /** null where a parameter is undetermined, or is not one of `base`'s. `widenInputs` only where it has a meaning. */
  parameters: { [Name in Exclude<ParameterName, 'widenInputs'>]: ModelParameters[Name] | null } & {
    widenInputs?: boolean | null;
  };
  /** None for an AMD unit: the features are those of block models. */
  findings: Finding[];
  /** Only if `base` is an AMD unit: the presets that give every answer. */
  presets?: string[];
}

const HUNT_BUDGET = 2 ** 22;
/** A quirk may spoil a few tests and leave the others readable. Past this share, the closest model means little. */
const SPOILT_SHARE = 0.05;

/** Runs the feature tests, and reports each feature that they pin down with a vector that shows it. */
export async function probe(options: ProbeOptions): Promise<ProbeReport> {
  const formats = formatsOf(options);
  if (formats.scaleKind) {
    throw new InputError(
      `The feature tests have no block scales, so probe cannot take ${inputText(formatNames(formats))}. Use fit, which tells whether a device is the known unit.`,
    );
  }
  const { k, seed } = resolveSampling(formats, { seed: options.seed });
  const pacer = new Pacer(options);
  return withSearchEngine(options, formats, async (engine) => {
    const host = openFitHost(options, formats, engine, pacer);
    const transcript = new Transcript(formats, host.evaluate);
    const solution = await investigate(host, transcript, { k, seed, samples: 0, huntBudget: HUNT_BUDGET });
    const isReadable = solution.misses.length <= SPOILT_SHARE * transcript.size;
    const values = isReadable ? valuesLeft(solution) : reportedPart(formats, VALUES);
    const findings = await findingsOf(solution, values, isReadable);
    const pinned = parameterNamesFor(formats).map((name) => [
      name,
      values[name]?.length === 1 ? values[name][0] : null,
    ]);
    return {
      ...conclude(solution, values, enginesUsed(engine), await unexplainedCases(solution)),
      parameters: Object.fromEntries(pinned),
      findings,
      ...(isFixedUnit(solution.best) && { presets: solution.presets.map(({ name }) => name) }),
    };
  });
}
