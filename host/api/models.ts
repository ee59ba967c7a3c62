import { InputError } from '../../src/errors.js';
import { type Formats, findFormat, resolveFormats } from '../../src/formats/format.js';
import { describeUnit, type ModelEntry, namedUnits, unmixedFormats } from '../../src/models/catalogue.js';
import { GRADES } from '../../src/models/evidence.js';
import { GPUS } from '../../src/models/gpus.js';
import type { Unit } from '../../src/models/model.js';
import { type FormatOptions, loadUnit, type ModelOptions, type ModelSpec } from './options.js';

export interface ModelsReport {
  version: 1;
  models: ModelEntry[];
  /** What each grade of evidence means. */
  grades: Record<ModelEntry['evidence']['grade'], string>;
}

/** The formats that the options name, or all that they leave open. */
export function formatsMatching(options: Partial<FormatOptions>): Formats[] {
  if (options.in !== undefined && options.out !== undefined) return [resolveFormats(options.in, options.out)];
  const out = options.out === undefined ? undefined : findFormat(options.out);
  const input = options.in === undefined ? undefined : resolveFormats(options.in);
  const found = unmixedFormats()
    .filter((formats) => formats.a === (input?.a ?? formats.a) && formats.out === (out ?? formats.out))
    .map((formats) => ({ ...formats, b: input?.b ?? formats.b }));
  if (found.length === 0)
    throw new InputError(`${out?.name} is no output format. Choose from fp32, fp16, fp64.`);
  return found;
}

/** A model on each of the formats that it takes. If it takes none, the most telling refusal is thrown. */
export function unitsOn(spec: ModelSpec, candidates: readonly Formats[]): Unit[] {
  const refusals: InputError[] = [];
  const units = candidates.flatMap((formats) => {
    try {
      return [loadUnit(spec, formats)];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
      return [];
    }
  });
  if (units.length > 0) return units;
  throw refusals.find(({ message }) => !/ has no \S+ input/.test(message)) ?? refusals[0];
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
