// Which parameters make two models differ on one input, found by swapping them until the results agree.

import { isFp4Unit } from '../../arithmetic/formats/formats.js';
import { ROUNDING_PHRASES } from '../../arithmetic/formats/round.js';
import {
  blockModel,
  isTensorCore,
  keptBits,
  type ModelParameters,
  mostExtraBits,
  type ParameterName,
  parameterNamesOf,
  settingsOf,
  type Unit,
} from '../../arithmetic/models/model.js';
import { defaultParameters } from '../../arithmetic/models/resolve.js';
import type { Case } from '../../data/case.js';
import { resultOf } from '../../data/case.js';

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

/** The models must give different results for `subject`. */
export function findCause(unit: Unit, other: Unit, subject: Case): Cause {
  const [own, others] = [nearestParameters(unit), nearestParameters(other)];
  const [result, otherResult] = [resultOf(unit, subject), resultOf(other, subject)];
  const turns = (from: Unit, to: ModelParameters, names: readonly ParameterName[], goal: number): boolean => {
    if (!isTensorCore(from.model)) return false;
    const changed = { ...from.model, ...Object.fromEntries(names.map((name) => [name, to[name]])) };
    const model = changed.kind === 'block' ? blockModel(changed) : changed;
    return Object.is(resultOf({ ...from, model }, subject), goal);
  };
  const differing = parameterNamesOf({ kind: isFp4Unit(unit.formats) ? 'fp4' : 'block' }).filter(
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
  if (parameters.length === 0 && result === otherResult) {
    const signOf = ({ name }: Unit, zero: number): string =>
      `${name} gives ${Object.is(zero, -0) ? '-0' : '+0'}`;
    return {
      parameters,
      sentence: `Only the sign of zero differs: ${signOf(unit, result)}, while ${signOf(other, otherResult)}.`,
    };
  }
  const told: ParameterName[] = parameters.length > 0 ? parameters : ['extraBits', 'rounding'];
  return {
    parameters: [...new Set(parameters.map(setBy))],
    sentence: `${unit.name} ${describe(unit, told)}, while ${other.name} ${describe(other, told)}.`,
  };
}
