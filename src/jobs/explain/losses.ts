// What a unit did to one input that exact arithmetic would not, read from its steps. Between two kinds of unit no
// parameter can be swapped, so their losses are the cause.
import { ROUNDING_PHRASES } from '../../arithmetic/formats/round.js';
import { keptBits, stepLength, type Unit } from '../../arithmetic/models/model.js';
import { exactSum } from '../../arithmetic/reference/ieee.js';
import { STAGED_BITS } from '../../arithmetic/reference/staged.js';
import type { BlockStep, StagedStep, Step, TreeStep } from '../../arithmetic/reference/steps.js';
import { type Case, resultOf } from '../../data/case.js';

type Loss = string | false;

const FLUSHES_INPUTS = 'flushes subnormal inputs';

/** Whether a·b + c is finite, and yet not `result`. */
function isInexact(a: ArrayLike<number>, b: ArrayLike<number>, c: number, result: number): boolean {
  const [x, y] = [Array.from(a), Array.from(b)];
  if (![...x, ...y, c].every(Number.isFinite)) return false;
  return !Number.isFinite(result) || exactSum([...x, -1], [...y, result], c).sig !== 0n;
}

function roundsBlock({ model }: Unit, { a }: Case): string {
  const when = a.length > stepLength(model) ? ` after every ${stepLength(model)} products` : '';
  return `rounds the sum ${ROUNDING_PHRASES[model.rounding]}${when}`;
}

function inBlock(unit: Unit, subject: Case, { terms, alignment, result }: BlockStep): Loss[] {
  const { model } = unit;
  if (alignment === undefined || !('extraBits' in model)) return [];
  const isCut = terms.some(({ value }, i) => value !== alignment.aligned[i]);
  return [
    isCut && `keeps only ${keptBits(model)} fraction bits of its terms below the top exponent`,
    alignment.sum !== result && roundsBlock(unit, subject),
  ];
}

function inTree(unit: Unit, { a, b, c, firstSlot, operations }: TreeStep): Loss[] {
  return operations.flatMap(({ operator, x, y, slots, result }) => {
    const place = slots === 'c' ? -1 : slots.from - firstSlot;
    const given = operator === '×' ? [a[place] ?? 0, b[place] ?? 0] : [slots === 'c' ? c : x, y];
    const isLossy = operator === '×' ? isInexact([x], [y], 0, result) : isInexact([x], [1], y, result);
    const what = operator === '×' ? 'product' : 'sum';
    const rounds = `rounds each sum in a tree of ${stepLength(unit.model)} products and c to nearest even`;
    return [
      [x, y].some((value, i) => value === 0 && given[i] !== 0) && FLUSHES_INPUTS,
      isLossy &&
        (result === 0
          ? `flushes a subnormal ${what}`
          : Number.isFinite(result)
            ? rounds
            : `overflows in a ${what}`),
    ];
  });
}

function inStages(unit: Unit, subject: Case, { terms, c, stages, result }: StagedStep): Loss[] {
  if (stages === undefined) {
    const isRaised = terms.some(
      ({ slot, value }) =>
        !Number.isFinite(value) && Number.isFinite(subject.a[slot as number] * subject.b[slot as number]),
    );
    return [isRaised && 'takes a product of 2^128 or more as Inf'];
  }
  const { groups, products, flooredProducts, flooredC, total, flooredTotal } = stages;
  const kept = 'extraBits' in unit.model ? keptBits(unit.model) : 0;
  return [
    groups.some(({ terms: own, chopped }) => own.some(({ value }, i) => value !== chopped[i])) &&
      `keeps only ${kept} fraction bits of its products below their top exponent`,
    groups.some(({ sum, floored }) => sum !== floored) && 'cuts the sum of a group of products toward -Inf',
    products !== flooredProducts &&
      `cuts the products' sum toward -Inf ${STAGED_BITS.products} bits below the exponent of c`,
    c !== flooredC &&
      (flooredC === 0 && c < 0
        ? 'drops a small c'
        : `cuts c toward -Inf ${STAGED_BITS.c} bits below the top exponent`),
    total !== flooredTotal && `cuts the sum toward -Inf to ${STAGED_BITS.total + 1} bits`,
    flooredTotal !== result && roundsBlock(unit, subject),
  ];
}

function inStep(unit: Unit, subject: Case, step: Step): Loss[] {
  if (step.kind === 'block') return inBlock(unit, subject, step);
  if (step.kind === 'tree') return inTree(unit, step);
  if (step.kind === 'staged') return inStages(unit, subject, step);
  if (step.kind === 'sixteen' || !isInexact(step.a, step.b, step.c, step.result)) return [];
  const how = ROUNDING_PHRASES[step.rounding];
  const phrases = {
    add: `adds c after the products and rounds ${how}`,
    fma: Number.isFinite(step.result) ? `rounds ${how} after each product` : 'overflows in a partial sum',
    exact: `rounds ${how} once, at the end`,
    fused: roundsBlock(unit, subject),
  };
  return [phrases[step.kind]];
}

/** A phrase that follows the unit's name, such as "drops a small c and rounds the sum to nearest even". */
export function describeLosses(unit: Unit, subject: Case): string {
  const steps: Step[] = [];
  const result = resultOf(unit, subject, steps);
  const { model } = unit;
  const settings: Loss[] = [];
  if (model.kind === 'block') {
    const mends = (change: Partial<typeof model>): boolean =>
      !Object.is(resultOf({ ...unit, model: { ...model, ...change } }, subject), result);
    settings.push(
      mends({ subnormalInputs: 'keep' }) && FLUSHES_INPUTS,
      mends({ subnormalOutputs: 'keep' }) && 'flushes subnormal sums',
      mends({ minExponent: null }) && `never aligns to an exponent below ${model.minExponent}`,
    );
  }
  const losses = [...new Set([...settings, ...steps.flatMap((step) => inStep(unit, subject, step))])].filter(
    Boolean,
  );
  if (losses.length === 0) return 'loses nothing here';
  return losses.length > 1 ? `${losses.slice(0, -1).join(', ')} and ${losses.at(-1)}` : String(losses[0]);
}
