// Where the numbers lie in a table that may have titles, a header, a margin and row labels.
import { InputError } from '../../src/base/errors.js';
import { isNumber, isWord } from './text-cells.js';
import type { Row } from './text-rows.js';

export interface TextLayout {
  /** The first row of numbers. */
  readonly first: Row;
  /** Empty cells at the start of every row. */
  readonly margin: number;
  /** What the cell after the margin is, if it is not a value. */
  readonly label?: 'word' | 'index';
  readonly notes: string[];
}

const INDEX_HEADING = /^(?:|id|index|row|no\.?|unnamed: 0)$/i;

const marginOf = (row: Row): number => row.cells.findIndex((cell) => cell !== '');
const filled = (row: Row): string[] => row.cells.filter((cell) => cell !== '');

/** 0, 1, 2… or 1, 2, 3… */
function counts(cells: readonly string[]): boolean {
  return [0, 1].some((start) => cells.every((cell, index) => cell === String(start + index)));
}

/** A row of values with one mistyped must never pass for a heading. */
function isHeading(row: Row, body: Row): boolean {
  const cells = filled(row);
  const numbers = cells.filter(isNumber).length;
  if (numbers === 0) return cells.some(isWord);
  // pandas writes its column numbers after an empty corner.
  if (marginOf(row) === marginOf(body) + 1 && row.cells.length === body.cells.length) return counts(cells);
  if (!isWord(cells[0])) return false;
  if (2 * numbers < cells.length) return true;
  const wanted = filled(body);
  return !isWord(wanted[0]) && cells.length !== wanted.length && numbers < wanted.length;
}

function labelOf(header: Row | undefined, body: readonly Row[], margin: number): TextLayout['label'] {
  const [first] = body;
  if (first.cells.length === margin + 1) return undefined;
  const column = body.map((row) => row.cells[margin] ?? '');
  if (column.every(isWord) && (header || body.length > 1)) return 'word';
  if (header === undefined) return undefined;
  const isAligned = header.cells.length === first.cells.length;
  if (isAligned && header.cells[margin] === '') return 'index';
  // R's write.table and pandas's to_string leave the corner out. A short title has words in lower case.
  const lacksCorner =
    header.cells.length === first.cells.length - 1 && header.cells.every((cell) => /\d$/.test(cell));
  const isNamed = isAligned && INDEX_HEADING.test(header.cells[margin]);
  return (isNamed || (lacksCorner && body.length > 1)) && counts(column) ? 'index' : undefined;
}

/** `head` is the first rows of the file. */
export function findLayout(head: readonly Row[]): TextLayout {
  const last = head.findLast((row) => row.cells.some(isNumber));
  const start = head.findIndex((row) => !isHeading(row, last ?? row));
  if (start < 0) throw new InputError('There are no rows of numbers. Give CSV, TSV or spaced text.');
  const [first, second] = head.slice(start);
  const margin = marginOf(first);
  const label = labelOf(head[start - 1], head.slice(start), margin);
  const notes: string[] = [];
  if (start > 0) notes.push(`The numbers start on line ${first.line}; the text above them was skipped.`);
  if (label) notes.push(`Column ${margin + 1} holds row labels, and was skipped.`);
  if (
    start === 0 &&
    second &&
    first.cells.length > 1 &&
    counts(first.cells) &&
    !second.cells.every((cell) => /^-?\d+$/.test(cell))
  ) {
    notes.push(`Line ${first.line} was read as values. If it numbers the columns, remove it.`);
  }
  return { first, margin, label, notes };
}
