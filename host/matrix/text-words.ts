// Tables of hex words. 40400000 and 3e00 are decimal numbers too, so only a whole table shows what it holds.
import type { Format } from '../../src/arithmetic/formats/format.js';
import { InputError } from '../../src/base/errors.js';
import { type DecimalMark, isNumber } from './text-cells.js';
import { findLayout, type TextLayout } from './text-layout.js';
import { findSeparator, headOf, type Row, rowsFrom, rowsOf } from './text-rows.js';

export interface WordTable {
  readonly layout: TextLayout;
  /** False if every cell could be a decimal number as well, or a label such as A100 in the first row or column. */
  readonly isCertain: boolean;
  body(): Iterable<Row>;
}

const HEX = /^(?:0x)?[\da-f]{1,16}$/i;
/** A glance at the start spares a table of decimals a second search for its layout. */
const LONE_WORD = /(?:^|[\s,;|"])(?:0|0x[\da-f]+|(?:[\da-f]{2}){1,8})(?:$|[\s,;|"])/i;
const GLANCE_LENGTH = 1e6;
const FP32_DIGITS = 8;
/** Stands in for a word while the layout is found, which knows only numbers. */
const SOME_NUMBER = '0.5';

/** Whether a cell is written out as a word: with 0x, or with all the digits of the format or of fp32. */
function isFullWord(cell: string, format: Format | undefined): boolean {
  const lengths = format ? [Math.ceil(format.width / 4), 2 * Math.ceil(format.width / 8)] : [4, 16];
  return (
    HEX.test(cell) && (/^0x/i.test(cell) || cell.length === FP32_DIGITS || lengths.includes(cell.length))
  );
}

function* cellsOf(rows: Iterable<Row>, layout: TextLayout): Generator<[cell: string, mayBeLabel: boolean]> {
  for (const { cells, line } of rows) {
    for (const [column, cell] of cells.slice(layout.margin + (layout.label ? 1 : 0)).entries())
      yield [cell, (column === 0 || line === layout.first.line) && /^[a-f]/i.test(cell)];
  }
}

/**
 * The text as a table of words, if it looks like one. Where words are `expected`, one full word among hex cells is
 * enough. Elsewhere every cell must be a full word, or 0.
 */
export function findWordTable(
  text: string,
  { format, mark, expected }: { format?: Format; mark?: DecimalMark; expected: boolean },
): WordTable | undefined {
  if (!expected && !LONE_WORD.test(text.slice(0, GLANCE_LENGTH))) return undefined;
  let [separator, layout]: [string, TextLayout?] = [''];
  try {
    separator = findSeparator(text, mark, (cell) => HEX.test(cell) || isNumber(cell));
    const masked = (cell: string): string => (isFullWord(cell, format) ? SOME_NUMBER : cell);
    layout = findLayout(
      headOf(rowsOf(text, separator)).map((row) => ({ ...row, cells: row.cells.map(masked) })),
    );
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
  const { first } = layout;
  const body = (): Iterable<Row> => rowsFrom(first, text, separator);
  let [hasFullWord, hasLetters] = [false, false];
  for (const [cell, mayBeLabel] of cellsOf(body(), layout)) {
    const isFull = isFullWord(cell, format);
    if (!HEX.test(cell) || !(expected || isFull || cell === '0'))
      return hasLetters ? { layout, body, isCertain: false } : undefined;
    if (!isNumber(cell) && !mayBeLabel) return { layout, body, isCertain: true };
    hasLetters ||= !isNumber(cell);
    // Unasked, single digits are no sign of words, although fp4's have no more.
    hasFullWord ||= isFull && /[^0]/.test(cell) && (expected || cell.length > 1);
  }
  return hasFullWord || hasLetters ? { layout, body, isCertain: false } : undefined;
}
