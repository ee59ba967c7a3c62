// One cell of a text table, as a number.

import { parseNumber } from '../../src/arithmetic/formats/literal.js';
import { InputError, quote } from '../../src/base/errors.js';

export type DecimalMark = '.' | ',';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const SPECIAL = /^([+-]?)(?:(inf|infinity|∞)|nan)$/i;
const BINARY = /^[+-]?(?:0x[\da-f]{1,32}(?:\.[\da-f]{0,32})?p|2\^)[+-]?\d{1,4}$/i;
const FULL_WIDTH = /[\uff01-\uff5e]/g;
const MAX_CELL_LENGTH = 2000;

/** Thousands set apart by the other mark, an apostrophe or a kind of space. */
const GROUPED = {
  '.': /^([+-]?[1-9]\d{0,2}([,'’\s])\d{3}(?:\2\d{3})*)(\.\d*)?$/,
  ',': /^([+-]?[1-9]\d{0,2}([.'’\s])\d{3}(?:\2\d{3})*)(,\d*)?$/,
};

/** The cell as JavaScript writes a decimal, if it is one. */
function decimalText(cell: string, mark: DecimalMark): string | undefined {
  const grouped = GROUPED[mark].exec(cell);
  if (grouped) return `${grouped[1].replaceAll(grouped[2], '')}.${grouped[3]?.slice(1) ?? ''}`;
  if (mark === ',' && cell.includes('.')) return undefined;
  // Fortran writes a double's exponent with D.
  const text = cell.replace(mark, '.').replace(/d/i, 'e');
  return PLAIN.test(text) ? text : undefined;
}

/** The nearest binary64 number, as NumPy and MATLAB read it. Null if it lies beyond binary64's range. */
export function cellValue(given: string, mark: DecimalMark): number | null | undefined {
  let text: string | undefined = given;
  if (mark !== '.' || !PLAIN.test(given)) {
    if (given.length > MAX_CELL_LENGTH) return undefined;
    const cell = given.replace(/[−–]/g, '-').replace(FULL_WIDTH, (character) => character.normalize('NFKC'));
    const special = SPECIAL.exec(cell);
    if (special) return special[2] ? Number(`${special[1]}Infinity`) : Number.NaN;
    if (BINARY.test(cell)) return binaryValue(cell);
    text = decimalText(cell, mark);
    if (text === undefined) return undefined;
  }
  const value = Number(text);
  return (value === 0 ? /^[^e1-9]*[1-9]/i.test(text) : !Number.isFinite(value)) ? null : value;
}

function binaryValue(cell: string): number | null {
  if (/^[+-]?0x[0.]+p/i.test(cell)) return cell[0] === '-' ? -0 : 0;
  // Far beyond the range, and perhaps further than parseNumber reads.
  if (/[p^][+-]?[2-9]\d{3}$/i.test(cell)) return null;
  const value = parseNumber(cell);
  return value === 0 || !Number.isFinite(value) ? null : value;
}

export function isNumber(cell: string): boolean {
  return cellValue(cell, '.') !== undefined || cellValue(cell, ',') !== undefined;
}

/** Text that could be a title or a label. A mistyped number and a spreadsheet's gap or error are not. */
export function isWord(cell: string): boolean {
  const isGap = /^(?:n\/?a|null|none|missing|true|false|#.*[!?]|#n\/a)$/i.test(cell);
  return /^[^\d]*[\p{L}\uFFFD]|^[-=_*#]{3,}$/u.test(cell.slice(0, 100)) && !isGap && !isNumber(cell);
}

/** The mark that this cell proves, if it is a number under one alone. */
export function markShown(cell: string): DecimalMark | undefined {
  const marks = (['.', ','] as const).filter((mark) => cellValue(cell, mark) !== undefined);
  return marks.length === 1 ? marks[0] : undefined;
}

export function refuseCell(cell: string, column: number, mark: DecimalMark): InputError {
  if (cell === '') return new InputError(`Column ${column} is empty. Write 0 or NaN there.`);
  const place = `${quote(cell)} in column ${column}`;
  if (cellValue(cell, mark) === null)
    return new InputError(`${place} is beyond binary64's range. Write 0 or Inf.`);
  if (isNumber(cell)) {
    return new InputError(
      `${place} does not fit the decimal mark, which is "${mark}". Use one mark throughout.`,
    );
  }
  if (/^(?:0x[\da-f]+|(?:[\da-f]{4}){1,4})$/i.test(cell))
    return new InputError(`${place} is not a number. For a table of hex words alone, give --bits.`);
  if (/\d[ij]\)?$/.test(cell))
    return new InputError(`${place} is complex. Save the real and imaginary parts apart.`);
  return new InputError(`${place} is not a number. Correct it, or start a line of remarks with #.`);
}
