// A block of the tree kind, as its products and then each addition.
import { addDyadic, toDyadic } from '../../arithmetic/formats/dyadic.js';
import { formatValue } from '../../arithmetic/formats/literal.js';
import type { Unit } from '../../arithmetic/models/model.js';
import type { TreeOperation, TreeStep } from '../../arithmetic/reference/steps.js';
import { closingRows, productRow, row, type Subject, type TraceRow, type TraceStep } from './rows.js';

/** A value that may be flushed, or overflow, and so lose all of its bits. */
function becoming(own: TraceRow, value: number, result: number): TraceRow {
  return Object.is(value, result)
    ? own
    : { ...own, cutExponent: own.leadingExponent + 1, aligned: formatValue(result) };
}

export function traceTree(unit: Unit, subject: Subject, step: TreeStep, number: number): TraceStep[] {
  const { operations, firstSlot, c } = step;
  const labelOf = (from: number, count: number): string => {
    const last = Math.min(from + count, subject.a.length);
    return last > from + 1 ? `p${from + 1}..${last}` : `p${from + 1}`;
  };
  const heading = { kind: 'tree', topExponent: null, cutExponent: null } as const;

  const products = operations.flatMap(({ operator, slots, result }) => {
    if (operator !== '×' || slots === 'c' || slots.from >= subject.a.length) return [];
    const value = subject.a[slots.from] * subject.b[slots.from];
    return value === 0 ? [] : [becoming(productRow(subject, slots.from, value, null), value, result)];
  });

  const addition = ({ x, y, slots, result }: TreeOperation): TraceStep => {
    const half = slots === 'c' ? 0 : slots.count / 2;
    const [left, right] =
      slots === 'c'
        ? [becoming(row('term', 'c', c), c + 0, x), row('term', labelOf(firstSlot, step.a.length), y)]
        : [row('term', labelOf(slots.from, half), x), row('term', labelOf(slots.from + half, half), y)];
    const closing = Number.isFinite(x + y)
      ? closingRows(unit, addDyadic(toDyadic(x), toDyadic(y)), result, unit.formats.out.fractionBits)
      : [row('result', 'd', result)];
    const label = slots === 'c' ? 'd' : labelOf(slots.from, slots.count);
    const flushed = result === 0 && x + y !== 0 ? ', and flushed as a subnormal' : '';
    return {
      ...heading,
      summary: `Block ${number}: ${left.label} + ${right.label}, rounded to nearest even${flushed}`,
      rows: [left, right, ...closing.map((each) => (each.role === 'result' ? { ...each, label } : each))],
    };
  };
  const additions = operations.filter(
    ({ operator, x, y, slots }) => operator === '+' && (slots === 'c' || (x !== 0 && y !== 0)),
  );
  const summary = `Block ${number}: fp32 products, with subnormal operands and results flushed`;
  return [
    ...(products.length > 0 ? [{ ...heading, summary, rows: products }] : []),
    ...additions.map(addition),
  ];
}
