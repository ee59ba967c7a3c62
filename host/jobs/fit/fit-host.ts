// Puts a device, or a model standing in for one, and an engine at the service of a fit.
import type { Batch } from '../../../src/arithmetic/formats/batch.js';
import type { Formats } from '../../../src/arithmetic/formats/format.js';
import type { Words } from '../../../src/arithmetic/formats/words.js';
import { InputError } from '../../../src/base/errors.js';
import { type Case, caseOf } from '../../../src/data/case.js';
import type { FitHost } from '../../../src/jobs/fit/fit-host.js';
import type { Evaluate } from '../../../src/jobs/fit/transcript.js';
import { askDevice } from '../../device/protocol.js';
import type { Engine } from '../../engines/engine.js';
import type { EngineOptions, ProgressOptions } from '../../options/running.js';
import { loadUnit, type ModelSpec } from '../../options/units.js';
import type { Pacer } from '../../pacing/pacer.js';
import { Tallier } from '../sweep/tallier.js';

export interface SubjectOptions extends EngineOptions, ProgressOptions {
  /** A command that speaks the device protocol. */
  device?: string;
  /** Seconds that the device may stay silent. Default: 30. */
  timeout?: number;
  /** A model to examine as if it were a device. */
  model?: ModelSpec;
  /** Seed of the random samples. Default: 0. */
  seed?: number;
}

/** Long enough for an engine to run at full speed, and short enough to stop soon. */
const PRODUCTS_PER_CALL = 2 ** 22;

export function pacedEvaluate(engine: Engine, pacer: Pacer): Evaluate {
  return async (unit, batch) => {
    await pacer.breathe();
    return engine.evaluate(unit, batch);
  };
}

function answerer(options: SubjectOptions, formats: Formats, evaluate: Evaluate): FitHost['ask'] {
  const { device, model } = options;
  if ((device === undefined) === (model === undefined)) {
    throw new InputError('Give one thing to examine: a --device or a --model.');
  }
  if (device !== undefined) return (batch) => askDevice({ ...options, device }, formats, batch);
  const unit = loadUnit(model as ModelSpec, formats);
  return (batch) => evaluate(unit, batch);
}

export function openFitHost(
  options: SubjectOptions,
  formats: Formats,
  engine: Engine,
  pacer: Pacer,
): FitHost {
  const evaluate = pacedEvaluate(engine, pacer);
  const answer = answerer(options, formats, evaluate);
  let answered = 0;
  return {
    formats,
    evaluate,
    breathe: () => pacer.breathe(),
    async ask(batch: Batch): Promise<Words> {
      const d = await answer(batch);
      answered += d.length;
      // The number of rounds is not known ahead.
      await pacer.report(answered, Infinity);
      return d;
    },
    async compare(job, range): Promise<Case[]> {
      const tallier = new Tallier(engine, job);
      const end = range.start + range.count;
      for (let start = range.start; start < end; ) {
        const count = Math.min(
          Math.ceil(PRODUCTS_PER_CALL / job.sampling.k),
          tallier.maxCount(start),
          end - start,
        );
        const { tally, samples } = await tallier.tally({ start, count });
        const { firstIndices } = tally.comparisons[0];
        if (firstIndices.length > 0)
          return firstIndices.map((index) => caseOf(formats, samples({ start: index, count: 1 })));
        await pacer.breathe();
        start += count;
      }
      return [];
    },
  };
}
