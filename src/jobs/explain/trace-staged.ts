// A block of the staged kind, as its groups, their sum, and the joining of c.
import { toDyadic } from '../../arithmetic/formats/dyadic.js';
import { formatValue } from '../../arithmetic/formats/literal.js';
import { keptBits, type StagedModel, type Unit } from '../../arithmetic/models/model.js';
import { STAGED_BITS } from '../../arithmetic/reference/staged.js';
import type { StagedGroup, StagedStep } from '../../arithmetic/reference/steps.js';
import { closingRows, productRow, row, type Subject, type TraceRow, type TraceStep } from './rows.js';

type Stages = NonNullable<StagedStep['stages']>;

const cutRow = (label: string, value: number, cut: number, result: number): TraceRow => ({
  ...row('term', label, value, cut),
  aligned: formatValue(result + 0),
});

function groupName({ grouping }: StagedModel, { terms: [first] }: StagedGroup): string {
  const slot = first.slot as number;
  // Products are numbered from 1 here, so those of even index have the odd numbers.
  if (grouping === 'parity') return slot % 2 === 0 ? 'odd products' : 'even products';
  return grouping === 'one' ? 'products' : `products ${slot - (slot % 8) + 1} to ${slot - (slot % 8) + 8}`;
}

function traceGroup(
  model: StagedModel,
  subject: Subject,
  group: StagedGroup,
  label: string,
): Omit<TraceStep, 'kind'> {
  const { terms, topExp, chopped, sum } = group;
  const cut = topExp - keptBits(model);
  const rows = terms.map(({ slot, value, exp }, i) => ({
    ...productRow(subject, slot as number, value, cut),
    exponent: exp,
    aligned: formatValue(chopped[i] + 0),
  }));
  return {
    summary: `${groupName(model, group)}: top exponent ${topExp}, cut toward zero at 2^${cut}`,
    topExponent: topExp,
    cutExponent: cut,
    rows: [...rows, row('sum', label, sum)],
  };
}

function traceGroupSums({ groups, products }: Stages): Omit<TraceStep, 'kind'> {
  const topExponent = Math.max(...groups.map(({ topExp }) => topExp));
  const cut = topExponent - STAGED_BITS.groups;
  return {
    summary: `groups: top exponent ${topExponent}, cut toward -Inf at 2^${cut}`,
    topExponent,
    cutExponent: cut,
    rows: [
      ...groups.map(({ sum, floored }, i) => cutRow(`g${i + 1}`, sum, cut, floored)),
      row('sum', 'products', products),
    ],
  };
}

function traceJoining(unit: Unit, { c, result }: StagedStep, stages: Stages): Omit<TraceStep, 'kind'> {
  const { products, topExp, flooredProducts, flooredC, total, flooredTotal } = stages;
  const [cut, cutOfC] = [topExp - STAGED_BITS.products, topExp - STAGED_BITS.c];
  const terms = [cutRow('products', products, cut, flooredProducts), cutRow('c', c, cutOfC, flooredC)];
  const dropped = flooredC === 0 && c < 0 ? 'c dropped as too small' : `c at 2^${cutOfC}`;
  const floored = flooredTotal === total ? '' : `cut to ${STAGED_BITS.total + 1} bits and `;
  return {
    summary: `c joins: products cut toward -Inf at 2^${cut}, ${dropped}, sum ${floored}rounded to nearest even`,
    topExponent: topExp,
    cutExponent: cutOfC,
    rows: [
      ...terms.filter(({ bits }) => bits !== ''),
      ...(floored ? [row('sum', 'uncut', total)] : []),
      ...closingRows(unit, toDyadic(flooredTotal), result, unit.formats.out.fractionBits),
    ],
  };
}

export function traceStaged(unit: Unit, subject: Subject, step: StagedStep, number: number): TraceStep[] {
  const { terms, c, stages, result } = step;
  if (stages === undefined) {
    const products = terms.map(({ slot, value }) => productRow(subject, slot as number, value, null));
    const summary = `Block ${number}: an Inf or NaN decides the result; a product of 2^128 or more is Inf`;
    const rows = [...products, row('term', 'c', c), row('result', 'd', result)];
    return [{ kind: 'staged', summary, topExponent: null, cutExponent: null, rows }];
  }
  const isOneGroup = stages.groups.length < 2;
  const parts = [
    ...stages.groups.map((group, i) =>
      traceGroup(unit.model as StagedModel, subject, group, isOneGroup ? 'products' : `g${i + 1}`),
    ),
    ...(isOneGroup ? [] : [traceGroupSums(stages)]),
    traceJoining(unit, step, stages),
  ];
  return parts.map((part) => ({ kind: 'staged', ...part, summary: `Block ${number}, ${part.summary}` }));
}
