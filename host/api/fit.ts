import type { Formats } from '../../src/arithmetic/formats/format.js';
import { type FormatNames, formatsOf } from '../../src/arithmetic/formats/formats.js';
import { type ModelParameters, settingsOf, type Unit } from '../../src/arithmetic/models/model.js';
import { integerIn } from '../../src/base/checks.js';
import { InputError } from '../../src/base/errors.js';
import { positionsOf, resolveSampling } from '../../src/data/sampling/ensembles.js';
import { type Conclusions, conclude, valuesLeft } from '../../src/jobs/fit/conclusions.js';
import { type Effort, investigate } from '../../src/jobs/fit/investigate.js';
import { solveNearKnownUnit } from '../../src/jobs/fit/neighbours.js';
import { solve } from '../../src/jobs/fit/solve.js';
import { isBlockUnit, isFixedUnit, plainestOf, reportedPart } from '../../src/jobs/fit/space.js';
import { Transcript } from '../../src/jobs/fit/transcript.js';
import { unexplainedCases } from '../../src/jobs/fit/unexplained.js';
import { enginesUsed } from '../engines/engine.js';
import { withSearchEngine } from '../engines/select.js';
import type { Source } from '../files/sources.js';
import { openFitHost, pacedEvaluate, type SubjectOptions } from '../jobs/fit/fit-host.js';
import { readChosen } from '../jobs/fit/recorded.js';
import type { FormatOptions } from '../options/units.js';
import { Pacer } from '../pacing/pacer.js';

export interface FitOptions extends Partial<FormatOptions>, SubjectOptions {
  /** Capture folders and vector files, alone or as well as a device. `in` and `out` choose among their sets. */
  paths?: Source | readonly Source[];
  /** Random samples in each round. Default: 2,000. */
  samples?: number;
  /** Products in a random sample. Default: 16; 8 for tf32; 32 for formats of 8 bits or fewer; 64 if scaled. With a sparse A, positions: twice that. */
  k?: number;
}

/** A report is a model file too: it can be given as `model`. */
export interface FitReport extends Conclusions {
  /** The fitted model, or the closest, as text for `--model`. */
  model: string;
  /** An undetermined parameter has its plainest candidate: a preset's, where one matches. */
  parameters: Partial<ModelParameters>;
  /** The presets that reproduce every sample. */
  presets: string[];
  /** Beside an AMD unit: a block model that reproduces every sample too, if there is one. */
  blockModel?: string;
  /** The recorded files that were used, and the formats of the sets that were not. */
  files: string[];
  skipped: (FormatNames & { out: string })[];
}

const DEFAULT_SAMPLES = 2000;
/** Every answer stays in memory. */
const MAX_PRODUCTS = 2 ** 25;
const HUNT_BUDGET = 2 ** 25;

function effortOf(formats: Formats, options: FitOptions): Effort {
  const { k, seed } = resolveSampling(formats, { k: options.k, seed: options.seed });
  const most = Math.floor(MAX_PRODUCTS / k);
  const samples = integerIn(
    `The number of samples a round, at k = ${positionsOf({ formats, k })},`,
    options.samples ?? Math.min(DEFAULT_SAMPLES, most),
    1,
    most,
  );
  return { k, seed, samples, huntBudget: HUNT_BUDGET };
}

function reportedParameters(unit: Unit): Partial<ModelParameters> {
  if (isBlockUnit(unit)) return reportedPart<ModelParameters>(unit.formats, unit.model);
  return isFixedUnit(unit) ? {} : settingsOf(unit.model);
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
      : { formats: formatsOf(options), sets: [], files: [], skipped: [] };
  const effort = effortOf(formats, options);

  return withSearchEngine(options, formats, async (engine) => {
    const host = canAsk ? openFitHost(options, formats, engine, pacer) : undefined;
    const transcript = new Transcript(formats, pacedEvaluate(engine, pacer), sets);
    const solution = await (host
      ? investigate(host, transcript, effort)
      : (formats.scaleKind ? solveNearKnownUnit : solve)(transcript, () => pacer.breathe()));
    const { best, witnesses, misses } = solution;
    const hasBlockRival = isFixedUnit(best) && witnesses.length > 0 && misses.length === 0;
    return {
      ...conclude(
        solution,
        valuesLeft(solution),
        enginesUsed(engine),
        await unexplainedCases(solution, host),
      ),
      model: best.name,
      parameters: reportedParameters(best),
      presets: solution.presets.map((preset) => preset.name),
      ...(hasBlockRival && { blockModel: plainestOf(witnesses).name }),
      files,
      skipped,
    };
  });
}
