// The models as a list for people.

import { FORMATS, type Formats } from '../formats/format.js';
import { formatNames, outputsFor, resolveFormats } from '../formats/formats.js';
import { FORMAT_NAMES, SCALED_NAMES } from '../formats/names.js';
import { WELL_KNOWN_CARDS } from './cards.js';
import { cardEvidence, type Evidence, evidenceFor } from './evidence.js';
import type { Gpu } from './gpus.js';
import { GPUS } from './gpus.js';
import { type Model, type ModelParameters, settingsOf, type Unit } from './model.js';
import { findPath, presetUnits, resolveUnit } from './resolve.js';

export interface ModelEntry {
  /** What to give as `model`. */
  model: string;
  /** The card that was asked for, if it is not the GPU that `model` names. The evidence is then the card's. */
  card?: string;
  in: string;
  out: string;
  sparse?: boolean;
  scaleKind?: string;
  group?: number;
  /** Null for custom and reference models. */
  architecture: string | null;
  /** The instructions that behave so, the native one first. */
  instructions: string[];
  kind: Model['kind'];
  /** Those that its kind has. */
  parameters: Partial<ModelParameters>;
  evidence: Evidence;
}

export function describeUnit({ name, model, formats, card }: Unit): ModelEntry {
  const [base, ...settings] = name.split(',');
  const [gpuName, variant] = base.split('/');
  const gpu = GPUS.find((known) => known.name === gpuName);
  const path = gpu && findPath(gpu, variant, formats);
  const isPreset = gpu && path && settings.length === 0;
  const shared = isPreset ? evidenceFor(gpu, variant, path, formats) : undefined;
  const evidence = card && gpu && shared ? cardEvidence(card, gpu, shared, formats) : shared;
  return {
    model: name,
    ...(card && { card: card.name }),
    ...formatNames(formats),
    architecture: gpu?.architecture ?? null,
    instructions: [...(path?.instructions ?? [])],
    kind: model.kind,
    parameters: settingsOf(model),
    evidence: evidence ?? { grade: 'definition', notes: [] },
  };
}

/** Each input format with each of its outputs. */
export function unmixedFormats(): Formats[] {
  const byUse = [...FORMAT_NAMES].sort(
    (x, y) => Number(FORMATS[x].fractionBits > 10) - Number(FORMATS[y].fractionBits > 10),
  );
  return byUse.flatMap((input) => outputsFor(FORMATS[input]).map((output) => resolveFormats(input, output)));
}

/** The block-scaled formats, each with itself. */
export function scaledFormats(): Formats[] {
  return SCALED_NAMES.map((name) => resolveFormats(name));
}

/** Every named model that takes these formats. */
export function namedUnits(formats: Formats): Unit[] {
  return [...presetUnits(formats), resolveUnit('fma', formats), resolveUnit('exact', formats)];
}

/** One GPU for each unit, with the best known of its cards. */
export function distinctUnits(): { gpu: Gpu; cards: string }[] {
  return GPUS.flatMap((gpu) =>
    gpu.name in WELL_KNOWN_CARDS ? [{ gpu, cards: WELL_KNOWN_CARDS[gpu.name] }] : [],
  );
}
