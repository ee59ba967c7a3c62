// Vector rows as text for people.

import { formatValue } from '../../src/arithmetic/formats/literal.js';
import { decode, parseHex } from '../../src/arithmetic/formats/words.js';
import { portableCommand } from '../../src/base/shell.js';
import { flagsOfRow, unusualKept, valuesOfRow } from '../../src/data/row-values.js';
import type { VectorRow } from '../../src/data/vector-row.js';
import { formatsOfRow } from '../../src/data/vector-row.js';
import { formatCount } from './output.js';

const MAX_SHOWN = 128;

/** A result's word and value. A value with no short decimal is given exactly, and if wanted in decimal too. */
export function describeResult(row: Pick<VectorRow, 'in' | 'out'>, hex: string, inDecimal = true): string {
  const { out } = formatsOfRow(row);
  if (4 * hex.length > out.width) return `${hex}, which is no ${out.name} value`;
  const value = decode(out, parseHex(out, hex));
  const [exact, decimal] = [formatValue(value), String(value)];
  return `${hex} = ${exact}${inDecimal && /[x^]/.test(exact) ? ` = ${decimal}` : ''}`;
}

function listed(items: readonly string[], separator: string): string {
  const more = items.length > MAX_SHOWN ? `${separator}… (${items.length} in all)` : '';
  return items.slice(0, MAX_SHOWN).join(separator) + more;
}

export function describeWords({ a, b, c, sa, sb, kept }: VectorRow): string[] {
  const lists = Object.entries({ a, sa, kept: kept && [kept], b, sb });
  return [
    ...lists.flatMap(([name, list]) => (list ? [`${name.padEnd(2)} ${listed(list, ' ')}`] : [])),
    `c  ${c}`,
  ];
}

export function describeValues(row: VectorRow): string[] {
  const { a, b, c, scaleA, scaleB } = valuesOfRow(row);
  const kept = unusualKept(row);
  const lists = Object.entries({ a, 'scales of a': scaleA, kept: kept && [kept], b, 'scales of b': scaleB });
  return [...lists.flatMap(([name, list]) => (list ? [`${name} = ${listed(list, ', ')}`] : [])), `c = ${c}`];
}

/** The command that explains a row, if it is short enough to print. */
export function explainCommand(row: VectorRow, model: string, against?: string): string | undefined {
  if (row.a.length > MAX_SHOWN) return undefined;
  const words = [
    '--model',
    model,
    ...(against ? ['--against', against] : []),
    ...flagsOfRow(row),
    '--explain',
  ];
  // cmd.exe drops a ^, even a quoted one when PowerShell calls it.
  return `tcemu dot ${portableCommand(words.map((word) => word.replaceAll('2^', '0x1p')))}`;
}

export function describeBothNaN({ bothNaN }: { bothNaN?: number }): string[] {
  return bothNaN
    ? [
        `Not counted: ${formatCount(bothNaN)} where both give NaN, which each vendor writes with its own bits.`,
      ]
    : [];
}
