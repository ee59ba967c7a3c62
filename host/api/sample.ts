import type { Batch } from '../../src/arithmetic/formats/batch.js';
import type { Formats } from '../../src/arithmetic/formats/format.js';
import { formatsOf } from '../../src/arithmetic/formats/formats.js';
import type { Words } from '../../src/arithmetic/formats/words.js';
import { InputError } from '../../src/base/errors.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { resolveRange, resolveSampling, type SamplingOptions } from '../../src/data/sampling/ensembles.js';
import { toRow, type VectorRow } from '../../src/data/vector-row.js';
import { askDevice } from '../device/protocol.js';
import { withEngine } from '../engines/select.js';
import type { AnsweredBatch } from '../files/plain-rows/write.js';
import { quickSampler } from '../jobs/sample/draw-quickly.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { type FormatOptions, loadUnit, type ModelSpec } from '../options/units.js';
import { Pacer } from '../pacing/pacer.js';

export interface SampleOptions extends FormatOptions, SamplingOptions, EngineOptions, ProgressOptions {
  /** The model that gives each d. With `device`, it only labels the rows. */
  model?: ModelSpec;
  /** A command that speaks the device protocol, to record each d from. */
  device?: string;
  /** Seconds that the device may stay silent. Default: 30. */
  timeout?: number;
  /** Default: 10. */
  samples?: number;
  /** The first index. Default: 0. */
  start?: number;
}

const PRODUCTS_PER_BATCH = 2 ** 18;

function answerer(
  options: SampleOptions,
  formats: Formats,
): { name?: string; answer(batch: Batch): Promise<Words> } {
  const { device, model } = options;
  const unit = model === undefined ? undefined : loadUnit(model, formats);
  if (device !== undefined) {
    return { name: unit?.name, answer: (batch) => askDevice({ ...options, device }, formats, batch) };
  }
  if (unit === undefined)
    throw new InputError('Give a model to compute the results, or a device to record them from.');
  return {
    name: unit.name,
    answer: (batch) => withEngine(options, formats, (engine) => engine.evaluate(unit, batch)),
  };
}

export async function* sampleBatches(options: SampleOptions): AsyncGenerator<AnsweredBatch> {
  const formats = formatsOf(options);
  const { name, answer } = answerer(options, formats);
  const sampling = resolveSampling(formats, options);
  const { start, count } = resolveRange(options.start, options.samples ?? 10);
  const pacer = new Pacer(options);
  const draw = quickSampler(sampling) ?? createSampler(sampling);
  const step = Math.ceil(PRODUCTS_PER_BATCH / sampling.k);
  for (let done = 0; done < count; done += step) {
    await pacer.report(done, count);
    const batch = draw({ start: start + done, count: Math.min(step, count - done) });
    yield { model: name, formats, batch, d: await answer(batch) };
  }
  await pacer.report(count, count);
}

/** The samples that a sweep with the same options draws, with their results, as rows of a vector file. */
export async function* sample(options: SampleOptions): AsyncGenerator<VectorRow> {
  for await (const { model, formats, batch, d } of sampleBatches(options))
    for (let row = 0; row < d.length; row++) yield toRow(model, formats, batch, row, d[row]);
}
