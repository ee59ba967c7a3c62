// Options that many functions share, and their checking.
import { platform } from '#platform';
import { at, InputError } from '../../src/errors.js';
import { type Formats, resolveFormats } from '../../src/formats/format.js';
import { LIMITS } from '../../src/limits.js';
import type { Unit } from '../../src/models/model.js';
import { type ModelFile, modelFileText } from '../../src/models/model-file.js';
import { resolveUnit, startsWithModelName } from '../../src/models/resolve.js';
import { readJsonFile } from '../files/json.js';

/** `GPU[/VARIANT][,key=value]…`, `exact`, `fma`, a model file's content, or in Node its path. */
export type ModelSpec = string | ModelFile;

export interface FormatOptions {
  /** The format of a and b, or A's and B's with a comma between. */
  in: string;
  /** The format of c and d. Default: fp32, or fp64 for fp64. */
  out?: string;
}

export interface ModelOptions extends FormatOptions {
  model: ModelSpec;
}

export interface EngineOptions {
  /** auto (the default), webgpu, wasm or scalar. A named engine runs or fails. */
  engine?: string;
  /** Workers for wasm. Default: one for each core. */
  threads?: number;
  signal?: AbortSignal;
}

export interface Progress {
  done: number;
  total: number;
  seconds: number;
}

export interface ProgressOptions {
  onProgress?: (progress: Progress) => void;
}

/** A model's own name comes before a file of that name. */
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
  return loadUnit(options?.model, resolveFormats(options?.in, options?.out));
}

export function loadUnits(specs: ModelSpec | readonly ModelSpec[], formats: Formats): Unit[] {
  const list = [specs].flat();
  if (list.length > LIMITS.against)
    throw new InputError(`Give at most ${LIMITS.against} models, not ${list.length}.`);
  return list.map((spec) => loadUnit(spec, formats));
}
