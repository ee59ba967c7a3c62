import { type Conclusions, conclude, valuesLeft } from '../../src/fit/conclusions.js';
import { Evidence } from '../../src/fit/evidence.js';
import { investigate } from '../../src/fit/investigate.js';
import { VALUES } from '../../src/fit/space.js';
import { unexplainedCases } from '../../src/fit/unexplained.js';
import { resolveFormats } from '../../src/formats/format.js';
import { type ModelParameters, PARAMETER_NAMES, type ParameterName } from '../../src/models/model.js';
import { type Finding, findingsOf } from '../../src/probe/findings.js';
import { resolveSampling } from '../../src/sampling/ensembles.js';
import { openLab, type SubjectOptions, withSearchEngine } from '../fit/lab.js';
import type { FormatOptions } from './options.js';
import { Pacer } from './pacer.js';

export interface ProbeOptions extends FormatOptions, SubjectOptions {}

export interface ProbeReport extends Conclusions {
  /** null where a parameter is undetermined, or is not one of `base`'s. */
  parameters: { [Name in ParameterName]: ModelParameters[Name] | null };
  findings: Finding[];
}

const HUNT_BUDGET = 2 ** 22;
/** A quirk may spoil a few tests and leave the others readable. Past this share, the closest model means little. */
const SPOILT_SHARE = 0.05;

/** Runs the feature tests, and reports each feature that they pin down with a vector that shows it. */
export async function probe(options: ProbeOptions): Promise<ProbeReport> {
  const formats = resolveFormats(options?.in, options?.out);
  const { k, seed } = resolveSampling(formats, { seed: options.seed });
  const pacer = new Pacer(options);
  return withSearchEngine(options, formats, async (engine) => {
    const lab = openLab(options, formats, engine, pacer);
    const evidence = new Evidence(formats, lab.evaluate);
    const explanation = await investigate(lab, evidence, { k, seed, samples: 0, huntBudget: HUNT_BUDGET });
    const isReadable = explanation.misses.length <= SPOILT_SHARE * evidence.size;
    const values = isReadable ? valuesLeft(explanation) : VALUES;
    const findings = await findingsOf(explanation, values, isReadable);
    const pinned = PARAMETER_NAMES.map((name) => [name, values[name]?.length === 1 ? values[name][0] : null]);
    return {
      ...conclude(explanation, values, engine.name, await unexplainedCases(explanation)),
      parameters: Object.fromEntries(pinned),
      findings,
    };
  });
}
