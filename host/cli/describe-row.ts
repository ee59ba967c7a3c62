// Vector rows as text for people.

import type { Format } from '../../src/arithmetic/formats/format.js';
import { formatValue } from '../../src/arithmetic/formats/literal.js';
import { decode, parseHex } from '../../src/arithmetic/formats/words.js';
import { portableCommand } from '../../src/base/shell.js';
import type { VectorRow } from '../../src/data/vector-row.js';
import { formatsOfRow } from '../../src/data/vector-row.js';

const MAX_SHOWN = 128;

function valueText(format: Format, hex: string): string {
  return formatValue(decode(format, parseHex(format, hex)));
}

/** A result's word and value. A value with no short decimal is given exactly, and if wanted in decimal too. */
export function describeResult(row: Pick<VectorRow, 'in' | 'out'>, hex: string, inDecimal = true): string {
  const { out } = formatsOfRow(row);
  if (4 * hex.length > out.width) return `${hex}, which is no ${out.name} value`;
  const value = decode(out, parseHex(out, hex));
  const [exact, decimal] = [formatValue(value), String(value)];
  return `${hex} = ${exact}${inDecimal && /[x^]/.test(exact) ? ` = ${decimal}` : ''}`;
}

function operandTexts(row: VectorRow): { a: string[]; b: string[]; c: string } {
  const { a, b, out } = formatsOfRow(row);
  return {
    a: row.a.map((hex) => valueText(a, hex)),
    b: row.b.map((hex) => valueText(b, hex)),
    c: valueText(out, row.c),
  };
}

function listed(items: readonly string[], separator: string): string {
  const more = items.length > MAX_SHOWN ? `${separator}… (${items.length} in all)` : '';
  return items.slice(0, MAX_SHOWN).join(separator) + more;
}

export function describeWords({ a, b, c }: VectorRow): string[] {
  return [`a  ${listed(a, ' ')}`, `b  ${listed(b, ' ')}`, `c  ${c}`];
}

export function describeValues(row: VectorRow): string[] {
  const { a, b, c } = operandTexts(row);
  return [`a = ${listed(a, ', ')}`, `b = ${listed(b, ', ')}`, `c = ${c}`];
}

/** The command that explains a row, if it is short enough to print. */
export function explainCommand(row: VectorRow, model: string, against?: string): string | undefined {
  if (row.a.length > MAX_SHOWN) return undefined;
  const { a, b, c } = operandTexts(row);
  const words = ['--model', model, ...(against ? ['--against', against] : []), '--in', row.in];
  if (row.out === 'fp16') words.push('--out', row.out);
  words.push('--a', a.join(','), '--b', b.join(','), '--c', c, '--explain');
  // cmd.exe drops a ^, even a quoted one when PowerShell calls it.
  return `tcemu dot ${portableCommand(words.map((word) => word.replaceAll('2^', '0x1p')))}`;
}
