import { describeUnit, type ModelEntry, namedUnits } from '../../src/arithmetic/models/catalogue.js';
import { GRADES } from '../../src/arithmetic/models/evidence.js';
import { GPUS } from '../../src/arithmetic/models/gpus.js';
import type { ModelParameters as AllParameters } from '../../src/arithmetic/models/model.js';
import { formatsMatching, type ModelOptions, unitsOn } from '../options/units.js';

/** `widenInputs` may be left out, as in programs written before it. */
export type ModelParameters = Omit<AllParameters, 'widenInputs'> & { readonly widenInputs?: boolean };

export interface ModelsReport {
  version: 1;
  models: ModelEntry[];
  /** What each grade of evidence means. */
  grades: Record<ModelEntry['evidence']['grade'], string>;
}

const gpuOrder = (entry: ModelEntry): number =>
  (GPUS.findIndex(({ name }) => entry.model.split('/')[0] === name) + GPUS.length + 1) % (GPUS.length + 1);

/** The parameters and evidence of every named model, or of one model, on each pair of formats. */
export function models(options: Partial<ModelOptions> = {}): ModelsReport {
  const candidates = formatsMatching(options);
  const units =
    options.model === undefined ? candidates.flatMap(namedUnits) : unitsOn(options.model, candidates);
  return {
    version: 1,
    models: units.map(describeUnit).sort((x, y) => gpuOrder(x) - gpuOrder(y)),
    grades: { ...GRADES },
  };
}
