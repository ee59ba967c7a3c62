import { integerIn } from '../../src/checks.js';
import { InputError } from '../../src/errors.js';
import { type Conclusions, conclude, valuesLeft } from '../../src/fit/conclusions.js';
import { Evidence } from '../../src/fit/evidence.js';
import { explain } from '../../src/fit/explain.js';
import { investigate, type Plan } from '../../src/fit/investigate.js';
import { unexplainedCases } from '../../src/fit/unexplained.js';
import { type Formats, resolveFormats } from '../../src/formats/format.js';
import { type ModelParameters, parametersOf } from '../../src/models/model.js';
import { resolveSampling } from '../../src/sampling/ensembles.js';
import type { Source } from '../files/sources.js';
import { openLab, pacedEvaluate, type SubjectOptions, withSearchEngine } from '../fit/lab.js';
import { readChosen } from '../fit/recorded.js';
import type { FormatOptions } from './options.js';
import { Pacer } from './pacer.js';

export interface FitOptions extends Partial<FormatOptions>, SubjectOptions {
  /** Capture folders and vector files, alone or as well as a device. `in` and `out` choose among their sets. */
  paths?: Source | readonly Source[];
  /** Random samples in each round. Default: 2,000. */
  samples?: number;
  /** Products in a random sample. Default: 16; 8 for tf32; 32 for formats of 8 bits or fewer. */
  k?: number;
}

/** A report is a model file too: it can be given as `model`. */
export interface FitReport extends Conclusions {
  /** The fitted model, or the closest, as text for `--model`. */
  model: string;
  /** An undetermined parameter has its plainest candidate: a preset's, where one matches. */
  parameters: Partial<ModelParameters>;
  /** The presets that explain every sample. */
  presets: string[];
  /** The recorded files that were used, and the formats of the sets that were not. */
  files: string[];
  skipped: { in: string; out: string }[];
}

const DEFAULT_SAMPLES = 2000;
/** Every answer stays in memory. */
const MAX_PRODUCTS = 2 ** 25;
const HUNT_BUDGET = 2 ** 25;

function planOf(formats: Formats, options: FitOptions): Plan {
  const { k, seed } = resolveSampling(formats, { k: options.k, seed: options.seed });
  const most = Math.floor(MAX_PRODUCTS / k);
  const samples = integerIn(
    `The number of samples a round, at k = ${k},`,
    options.samples ?? Math.min(DEFAULT_SAMPLES, most),
    1,
    most,
  );
  return { k, seed, samples, huntBudget: HUNT_BUDGET };
}

/** Finds the model that gives a device's results, or recorded ones, and says what they leave undetermined. */
export async function fit(options: FitOptions): Promise<FitReport> {
  const paths = [options?.paths ?? []].flat();
  const canAsk = options?.device !== undefined || options?.model !== undefined;
  if (paths.length === 0 && !canAsk) {
    throw new InputError('Give something to fit: a --device, a --model, or capture folders or vector files.');
  }
  if (paths.length === 0 && options.in === undefined) {
    throw new InputError('Name the input format with --in, as in --in fp16.');
  }
  const pacer = new Pacer(options);
  const { formats, sets, files, skipped } =
    paths.length > 0
      ? await readChosen(paths, options, pacer)
      : { formats: resolveFormats(options.in, options.out), sets: [], files: [], skipped: [] };
  const plan = planOf(formats, options);

  return withSearchEngine(options, formats, async (engine) => {
    const lab = canAsk ? openLab(options, formats, engine, pacer) : undefined;
    const evidence = new Evidence(formats, pacedEvaluate(engine, pacer), sets);
    const explanation = await (lab
      ? investigate(lab, evidence, plan)
      : explain(evidence, () => pacer.breathe()));
    const { name, model } = explanation.best;
    return {
      ...conclude(
        explanation,
        valuesLeft(explanation),
        engine.name,
        await unexplainedCases(explanation, lab),
      ),
      model: name,
      parameters: model.kind === 'block' ? parametersOf(model) : { rounding: model.rounding },
      presets: explanation.presets.map((preset) => preset.name),
      files,
      skipped,
    };
  });
}
