import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { at, InputError } from '../../src/base/errors.js';
import { joinEngines } from '../../src/jobs/sweep/report.js';
import { CheckedSet, type VerifyReport, verifyReport } from '../../src/jobs/verify/checked-set.js';
import { withEngine } from '../engines/select.js';
import { type Recording, readRecordings } from '../files/recordings.js';
import type { Source } from '../files/sources.js';
import type { EngineOptions, ProgressOptions } from '../options/running.js';
import { loadUnit, type ModelSpec } from '../options/units.js';
import { Pacer } from '../pacing/pacer.js';

export interface VerifyOptions extends EngineOptions, ProgressOptions {
  /** Check every row against this model, whatever the files name. */
  model?: ModelSpec;
}

function openSet({ path, model, formats, rows }: Recording, options: VerifyOptions): CheckedSet {
  const unit = at(`${path}:${rows[0].line}`, () => {
    const spec = options.model ?? model;
    if (spec === undefined) throw new InputError('The row has no "model". Name one with --model.');
    return loadUnit(spec, formats);
  });
  return new CheckedSet(path, unit);
}

/** Checks recorded results, in capture folders and vector files, against their models. */
export async function verify(
  sources: Source | readonly Source[],
  options: VerifyOptions = {},
): Promise<VerifyReport> {
  const pacer = new Pacer(options);
  const sets = new Map<string, CheckedSet>();
  let [engines, done] = ['', 0];
  for await (const recording of readRecordings(sources)) {
    const { path, formats, batch, d, rows } = recording;
    const opened = openSet(recording, options);
    const key = JSON.stringify([path, opened.unit.name, formatNames(formats)]);
    const set = sets.get(key) ?? opened;
    sets.set(key, set);
    const computed = await withEngine(options, formats, async (engine) => {
      const words = await engine.evaluate(set.unit, batch);
      engines = joinEngines(engines, engine.name);
      return words;
    });
    for (const [i, { line, stray }] of rows.entries())
      set.add(batch, i, stray ?? d[i], computed[i], { line });
    done += rows.length;
    // Files are streamed, so the total is not known before the end.
    await pacer.report(done, Infinity);
  }
  await pacer.report(done, done);
  return verifyReport(
    engines,
    [...sets.values()].map((set) => set.finish()),
  );
}
