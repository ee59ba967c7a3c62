// The options that name models and formats, and the units that they resolve to.

import { platform } from '#platform';
import { fp8Counterpart } from '../../src/arithmetic/formats/counterpart.js';
import { type Formats, findFormat } from '../../src/arithmetic/formats/format.js';
import type { FormatNames } from '../../src/arithmetic/formats/formats.js';
import { formatNames, formatsOf, outputsFor } from '../../src/arithmetic/formats/formats.js';
import { scaledFormats, unmixedFormats } from '../../src/arithmetic/models/catalogue.js';
import type { Unit } from '../../src/arithmetic/models/model.js';
import { type ModelFile, modelFileText } from '../../src/arithmetic/models/model-file.js';
import { startsWithModelName } from '../../src/arithmetic/models/names.js';
import { resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { at, InputError } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import { readJsonFile } from '../files/json.js';

/** `GPU[/VARIANT][,key=value]…`, `exact`, `fma`, a model file's content, or in Node its path. */
export type ModelSpec = string | ModelFile;

export type FormatOptions = FormatNames;

export interface ModelOptions extends FormatOptions {
  model: ModelSpec;
}

function isPath(text: string): boolean {
  return (
    /\.json$/i.test(text) || (!startsWithModelName(text) && (/^[.~/\\]/.test(text) || platform.exists(text)))
  );
}

export function loadUnit(spec: ModelSpec, formats: Formats): Unit {
  if (spec === undefined) throw new InputError('No model was given. Name one, such as h100 or exact.');
  if (typeof spec !== 'string') return resolveUnit(modelFileText(spec), formats);
  if (!isPath(spec)) return resolveUnit(spec, formats);
  const content = readJsonFile(spec);
  return at(spec, () => resolveUnit(modelFileText(content), formats));
}

export function unitOf(options: ModelOptions): Unit {
  return loadUnit(options?.model, formatsOf(options));
}

export function loadUnits(
  specs: ModelSpec | readonly ModelSpec[],
  formats: Formats,
  load = loadUnit,
): Unit[] {
  const list = [specs].flat();
  if (list.length > LIMITS.against)
    throw new InputError(`Give at most ${LIMITS.against} models, not ${list.length}.`);
  return list.map((spec) => load(spec, formats));
}

/** The second model of a job that compares exactly two. `job` starts the refusal, as in "A hunt". */
export function onlyAgainst(job: string, against: ModelSpec | readonly ModelSpec[] | undefined): ModelSpec {
  const list = [against ?? []].flat();
  if (list.length !== 1) throw new InputError(`${job} compares with one model, not ${list.length}.`);
  return list[0];
}

/** The formats that the options name, or all that they leave open. */
export function formatsMatching(options: Partial<FormatOptions>): Formats[] {
  if (options.in !== undefined) {
    const usual = formatsOf(options);
    return options.out === undefined
      ? outputsFor(usual.a).map((out) => formatsOf({ ...options, out }))
      : [usual];
  }
  const out = options.out === undefined ? undefined : findFormat(options.out);
  const found = [...unmixedFormats(), ...scaledFormats()]
    .filter(
      (formats) => formats.out === (out ?? formats.out) && !(options.sparse && formats.a.fractionBits > 10),
    )
    .map((formats) => formatsOf({ ...formatNames(formats), sparse: options.sparse }));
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

/** A model to compare with. If it has the other vendor's fp8 and not this one, it gets that. */
export function loadRival(spec: ModelSpec, formats: Formats): Unit {
  const [a, b] = [formats.a, formats.b].map(fp8Counterpart);
  const hasCounterpart = a && b && formats.out.name === 'fp32' && !formats.a.scale && !formats.sparse;
  try {
    return loadUnit(spec, formats);
  } catch (refusal) {
    if (!(hasCounterpart && refusal instanceof InputError)) throw refusal;
    try {
      return loadUnit(spec, formatsOf({ in: `${a},${b}` }));
    } catch {
      throw refusal;
    }
  }
}
