// The models as a list for people.
import {
  FORMAT_NAMES,
  FORMATS,
  type Formats,
  formatNames,
  outputsFor,
  resolveFormats,
} from '../formats/format.js';
import { type Evidence, evidenceFor } from './evidence.js';
import { GPUS } from './gpus.js';
import { type Model, type ModelParameters, parametersOf, type Unit } from './model.js';
import { findPath, presetUnits, resolveUnit } from './resolve.js';

export interface ModelEntry {
  /** What to give as `model`. */
  model: string;
  in: string;
  out: string;
  /** Null for custom and reference models. */
  architecture: string | null;
  /** The instructions that behave so, the native one first. */
  instructions: string[];
  kind: Model['kind'];
  /** All ten for a block model; else `rounding` alone. */
  parameters: Partial<ModelParameters>;
  evidence: Evidence;
}

export function describeUnit({ name, model, formats }: Unit): ModelEntry {
  const [base, ...settings] = name.split(',');
  const [gpuName, variant] = base.split('/');
  const gpu = GPUS.find((known) => known.name === gpuName);
  const path = gpu && findPath(gpu, variant, formats);
  const isPreset = gpu && path && settings.length === 0;
  return {
    model: name,
    ...formatNames(formats),
    architecture: gpu?.architecture ?? null,
    instructions: [...(path?.instructions ?? [])],
    kind: model.kind,
    parameters: model.kind === 'block' ? parametersOf(model) : { rounding: model.rounding },
    evidence: isPreset ? evidenceFor(gpu, variant, path, formats) : { grade: 'definition', notes: [] },
  };
}

/** Each input format with each of its outputs. */
export function unmixedFormats(): Formats[] {
  const byUse = [...FORMAT_NAMES].sort(
    (x, y) => Number(FORMATS[x].fractionBits > 10) - Number(FORMATS[y].fractionBits > 10),
  );
  return byUse.flatMap((input) => outputsFor(FORMATS[input]).map((output) => resolveFormats(input, output)));
}

/** Every named model that takes these formats. */
export function namedUnits(formats: Formats): Unit[] {
  return [...presetUnits(formats), resolveUnit('fma', formats), resolveUnit('exact', formats)];
}
