// Which parameters make two models differ on one input, found by swapping them until the results agree.

import { formatNames, isFp4Unit } from '../../arithmetic/formats/formats.js';
import { ROUNDING_PHRASES } from '../../arithmetic/formats/round.js';
import { toHex } from '../../arithmetic/formats/words.js';
import { FP4_UNIT } from '../../arithmetic/models/gpus.js';
import type { Model } from '../../arithmetic/models/model.js';
import {
  blockModel,
  encodeResult,
  isCdna,
  isTensorCore,
  keptBits,
  type ModelParameters,
  mostExtraBits,
  PARAMETER_NAMES,
  type ParameterName,
  parameterNamesOf,
  settingsOf,
  type Unit,
} from '../../arithmetic/models/model.js';
import { defaultParameters } from '../../arithmetic/models/resolve.js';
import type { Case } from '../../data/case.js';
import { resultOf } from '../../data/case.js';
import { describeLosses } from './losses.js';

export interface Cause {
  /** The fewest parameters that turn one result into the other. Empty if no set of them does. */
  parameters: ParameterName[];
  sentence: string;
}

const subnormals = (policy: string, what: string): string =>
  `${policy === 'keep' ? 'keeps' : 'flushes'} subnormal ${what}`;

const PHRASES: Record<ParameterName, (model: ModelParameters) => string> = {
  blockSize: ({ blockSize }) => `rounds after every ${blockSize === 1 ? 'product' : `${blockSize} products`}`,
  extraBits: (model) => `keeps ${keptBits(model)} fraction bits below the top exponent`,
  rounding: ({ rounding }) => `rounds the sum ${ROUNDING_PHRASES[rounding]}`,
  alignRounding: ({ alignRounding: mode }) =>
    mode === 'sticky'
      ? 'keeps a sticky bit of each aligned term'
      : `cuts aligned terms ${ROUNDING_PHRASES[mode]}`,
  products: ({ products }) =>
    products === 'normalised' ? 'normalises products' : 'leaves products unnormalised',
  minExponent: ({ minExponent }) =>
    minExponent === null
      ? 'has no floor on the top exponent'
      : `never aligns to an exponent below ${minExponent}`,
  addC: ({ addC, interleave }) =>
    addC === 'early'
      ? 'aligns c with the products'
      : `adds c after ${interleave ? 'its interleaved blocks' : 'the products'}`,
  interleave: ({ interleave }) =>
    interleave ? 'sums alternate pairs of products apart' : 'sums products in order',
  subnormalInputs: (model) => subnormals(model.subnormalInputs, 'inputs'),
  subnormalOutputs: (model) => subnormals(model.subnormalOutputs, 'sums'),
  widenInputs: ({ widenInputs }) =>
    widenInputs ? 'widens its inputs to fp16 first' : 'multiplies its inputs in their own formats',
};

/** A model's own parameters. A yardstick stands in as the unit nearest to it. */
function nearestParameters({ model, formats }: Unit): ModelParameters {
  const lossless = { blockSize: model.kind === 'fma' ? 1 : 64, extraBits: mostExtraBits(formats) };
  return { ...defaultParameters(formats), ...lossless, ...settingsOf(model) };
}

function describe(unit: Unit, names: readonly ParameterName[]): string {
  const { model } = unit;
  if (!isTensorCore(model)) {
    const when = model.kind === 'fma' ? 'after each product' : 'once, at the end';
    return `loses nothing in alignment and rounds ${ROUNDING_PHRASES[model.rounding]} ${when}`;
  }
  return names.map((name) => PHRASES[name](nearestParameters(unit))).join(' and ');
}

function subsetsBySize<T>(items: readonly T[]): T[][] {
  const subsets = Array.from({ length: 1 << items.length }, (_, mask) =>
    items.filter((_, i) => (mask >> i) & 1),
  );
  return subsets.slice(1).sort((x, y) => x.length - y.length);
}

/** The results are both zero, or both NaN. */
function causeInBits(unit: Unit, other: Unit, result: number, otherResult: number): Cause {
  const gives = (each: Unit, value: number): string => {
    const zero = Object.is(value, -0) ? '-0' : '+0';
    return `${each.name} gives ${value === 0 ? zero : toHex(each.formats.out, encodeResult(each, value))}`;
  };
  const what = result === 0 ? 'sign of zero differs' : 'bits of NaN differ';
  return {
    parameters: [],
    sentence: `Only the ${what}: ${gives(unit, result)}, while ${gives(other, otherResult)}.`,
  };
}

function causeInLosses(unit: Unit, other: Unit, subject: Case): Cause {
  const [first, second] = [unit, other].map((each) => `${each.name} ${describeLosses(each, subject)}`);
  return { parameters: [], sentence: `${first}, while ${second}.` };
}

/** The models must give different words. `otherSubject` is the same numbers in the other's formats. */
export function findCause(unit: Unit, other: Unit, subject: Case, otherSubject = subject): Cause {
  const isRoundedAlike = (side: 'a' | 'b'): boolean =>
    subject[side].every((value, i) => Object.is(value + 0, otherSubject[side][i] + 0));
  if (!(isRoundedAlike('a') && isRoundedAlike('b'))) {
    const [first, second] = [unit, other].map(({ formats }) => formatNames(formats).in);
    const sentence = `${unit.name} rounds the inputs to ${first}, while ${other.name} rounds them to ${second}, which gives other values.`;
    return { parameters: [], sentence };
  }
  const [own, others] = [nearestParameters(unit), nearestParameters(other)];
  const [result, otherResult] = [resultOf(unit, subject), resultOf(other, subject)];
  if (isCdna(unit.model) || isCdna(other.model)) {
    if (result === otherResult || Object.is(result, otherResult))
      return causeInBits(unit, other, result, otherResult);
    return causeInLosses(unit, other, subject);
  }
  const turns = (from: Unit, to: ModelParameters, names: readonly ParameterName[], goal: number): boolean => {
    if (!isTensorCore(from.model)) return false;
    const changed = { ...from.model, ...Object.fromEntries(names.map((name) => [name, to[name]])) };
    const model = changed.kind === 'block' ? blockModel(changed) : changed;
    return Object.is(resultOf({ ...from, model: model as Model }, subject), goal);
  };
  const differing = (isFp4Unit(unit.formats) ? parameterNamesOf(FP4_UNIT) : PARAMETER_NAMES).filter(
    (name) => own[name] !== others[name],
  );
  const isBetweenReferences = !isTensorCore(unit.model) && unit.model.kind === other.model.kind;
  const parameters = isBetweenReferences
    ? differing
    : (subsetsBySize(differing).find(
        (names) => turns(unit, others, names, otherResult) || turns(other, own, names, result),
      ) ?? []);
  // Interleaving brings a late c with it. Where that alone is the reason, the sentence says so.
  const setBy = (name: ParameterName): ParameterName =>
    name === 'addC' && differing.includes('interleave') ? 'interleave' : name;
  if (parameters.length === 0 && result === otherResult) return causeInBits(unit, other, result, otherResult);
  if (parameters.length === 0) return causeInLosses(unit, other, subject);
  return {
    parameters: [...new Set(parameters.map(setBy))],
    sentence: `${unit.name} ${describe(unit, parameters)}, while ${other.name} ${describe(other, parameters)}.`,
  };
}
