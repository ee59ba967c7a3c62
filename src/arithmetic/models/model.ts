import { integerIn, oneOf } from '../../base/checks.js';
import type { Format, Formats } from '../formats/format.js';
import { FORMATS } from '../formats/format.js';
import { isFp4Unit } from '../formats/formats.js';
import { ROUNDINGS, type Rounding } from '../formats/round.js';
import type { Word } from '../formats/words.js';
import { encode } from '../formats/words.js';
import type { Card } from './cards.js';

/** How one block of products is summed. docs/models.md defines each. */
export interface ModelParameters {
  readonly blockSize: number;
  readonly extraBits: number;
  readonly rounding: Rounding;
  readonly alignRounding: Rounding | 'sticky';
  readonly products: 'denormalised' | 'normalised';
  readonly minExponent: number | null;
  readonly addC: 'early' | 'late';
  readonly interleave: boolean;
  readonly subnormalInputs: 'keep' | 'flush';
  readonly subnormalOutputs: 'keep' | 'flush';
  readonly widenInputs: boolean;
}

export type ParameterName = keyof ModelParameters;

export interface BlockModel extends ModelParameters {
  readonly kind: 'block';
}

/** A chain of IEEE fused multiply-adds, or the whole inner product rounded once. */
export interface ReferenceModel {
  readonly kind: 'fma' | 'exact';
  readonly rounding: Rounding;
}

/** Blackwell's unit for block-scaled fp4: a block of 64 products, whose terms are four sums of 16. */
export interface Fp4Model extends Pick<ModelParameters, 'extraBits' | 'rounding' | 'minExponent'> {
  readonly kind: 'fp4';
}

export const FP4_SUM_LENGTH = 16;
export const FP4_BLOCK_SIZE = 64;

/** AMD's kinds. Each fixes its own specials, zeros and flushing, and ends by rounding to nearest even. */
interface CdnaModel {
  readonly blockSize: number;
  readonly rounding: 'rne';
}

export interface FusedModel extends CdnaModel {
  readonly kind: 'fused';
}

export interface TreeModel extends CdnaModel {
  readonly kind: 'tree';
}

export interface StagedModel extends CdnaModel {
  readonly kind: 'staged';
  readonly extraBits: number;
  /** The products that are summed first: all, the even and the odd ones, or each run of 8. */
  readonly grouping: 'one' | 'parity' | 'runs';
}

export type Model = BlockModel | Fp4Model | FusedModel | TreeModel | StagedModel | ReferenceModel;

export const isCdna = (model: Model): model is FusedModel | TreeModel | StagedModel =>
  model.kind === 'fused' || model.kind === 'tree' || model.kind === 'staged';

/** A result as a word. AMD's NaN has other bits than NVIDIA's, which the yardsticks share. */
export function encodeResult({ model, formats }: Pick<Unit, 'model' | 'formats'>, value: number): Word {
  return Number.isNaN(value) && isCdna(model) ? CDNA_NAN : encode(formats.out, value);
}

export const CDNA_NAN = 0xffc00000;

/** Whether it is a rule of hardware, and not one of the two yardsticks. */
export const isTensorCore = (model: Model): model is Exclude<Model, ReferenceModel> =>
  model.kind !== 'fma' && model.kind !== 'exact';

/** A model with its formats: all that an engine needs. Plain data, so it can cross to a worker. */
export interface Unit {
  /** Text that resolves to this model again, with no file needed. */
  readonly name: string;
  readonly model: Model;
  readonly formats: Formats;
  /** The card that was named, where `name` is that of another GPU with the same unit. */
  readonly card?: Card;
}

export const RANGES = { blockSize: [1, 64], extraBits: [-16, 8], minExponent: [-500, 500] } as const;

/** The fp4 unit's sums stay within the 53 bits of a JavaScript number up to this. */
const FP4_EXTRA_BITS = [-16, 15] as const;

/** The kernels number these in this order. */
export const CHOICES = {
  rounding: ROUNDINGS,
  alignRounding: [...ROUNDINGS, 'sticky'],
  products: ['denormalised', 'normalised'],
  addC: ['early', 'late'],
  interleave: [false, true],
  subnormalInputs: ['keep', 'flush'],
  subnormalOutputs: ['keep', 'flush'],
  widenInputs: [false, true],
} as const;

export const PARAMETER_NAMES: readonly ParameterName[] = [
  'blockSize',
  'extraBits',
  'rounding',
  'alignRounding',
  'products',
  'minExponent',
  'addC',
  'interleave',
  'subnormalInputs',
  'subnormalOutputs',
  'widenInputs',
];

/** Checks one parameter's value, given as text or as JSON. */
export function checkParameter(
  name: ParameterName,
  given: unknown,
  kind: Model['kind'] = 'block',
): ModelParameters[ParameterName] {
  const text = typeof given === 'string' ? given.trim().toLowerCase().replace(/ized$/, 'ised') : undefined;
  if (name === 'minExponent' && (given === null || text === 'none')) return null;
  if (name === 'blockSize' || name === 'extraBits' || name === 'minExponent') {
    const [min, max] = kind === 'fp4' && name === 'extraBits' ? FP4_EXTRA_BITS : RANGES[name];
    return integerIn(name, text !== undefined && /^[+-]?\d+$/.test(text) ? Number(text) : given, min, max);
  }
  if (name === 'interleave' || name === 'widenInputs') {
    return typeof given === 'boolean' ? given : oneOf(`${name} value`, given, ['true', 'false']) === 'true';
  }
  return oneOf(`${name} value`, text ?? given, CHOICES[name]);
}

/** The interleaved pattern ends with the IEEE addition of c, so it overrides `addC`. */
export function blockModel(parameters: ModelParameters): BlockModel {
  return {
    ...parametersOf(parameters),
    kind: 'block',
    addC: parameters.interleave ? 'late' : parameters.addC,
  };
}

export function parametersOf(model: ModelParameters): ModelParameters {
  return Object.fromEntries(PARAMETER_NAMES.map((name) => [name, model[name]])) as unknown as ModelParameters;
}

/** The parameters that can be set on a model. */
export function parameterNamesOf(model: Model): readonly ParameterName[] {
  const { kind } = model;
  if (isCdna(model)) return [];
  if (kind === 'block') return PARAMETER_NAMES;
  return kind === 'fp4' ? ['extraBits', 'rounding', 'minExponent'] : ['rounding'];
}

/** Its parameters, with those that AMD's kinds have but that cannot be set. */
export function settingsOf(model: Model): Partial<ModelParameters> {
  if (isCdna(model)) {
    const { kind: _, ...settings } = model;
    return settings;
  }
  return Object.fromEntries(
    parameterNamesOf(model).map((name) => [name, (model as Partial<ModelParameters>)[name]]),
  );
}

/** F: the fraction bits that alignment keeps. */
export function keptBits(model: Pick<ModelParameters, 'extraBits'>): number {
  return 23 + model.extraBits;
}

/** Products consumed by one step along k. Except under `exact`, k can be cut at any multiple of it. */
export function stepLength(model: Model): number {
  if (model.kind === 'fp4') return FP4_BLOCK_SIZE;
  if (isCdna(model)) return model.blockSize;
  return model.kind === 'block' ? model.blockSize * (model.interleave ? 2 : 1) : 1;
}

export function flushesInputs(model: Model): boolean {
  return model.kind === 'tree' || (model.kind === 'block' && model.subnormalInputs === 'flush');
}

/** The format whose least exponent an operand goes by: fp16, if the model widens narrow inputs to that first. */
export function operandFormat(model: Model, format: Format): Format {
  const isWidened = model.kind === 'block' && model.widenInputs && format.width <= 8;
  // e5m2fnuz reaches lower than fp16 already.
  return isWidened && format.minExp > FORMATS.fp16.minExp ? FORMATS.fp16 : format;
}

/** The most that the unit which takes these formats can be given. */
export const mostExtraBits = (formats: Formats): number =>
  (isFp4Unit(formats) ? FP4_EXTRA_BITS : RANGES.extraBits)[1];
