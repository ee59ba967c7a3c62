// Text as rows of cells: its lines, its separator and its quotes.
import { parse } from 'csv-parse/browser/esm/sync';
import { InputError } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import type { Line } from '../files/text.js';
import { type DecimalMark, isNumber } from './text-cells.js';

export interface Row {
  readonly line: number;
  /** Trimmed, and without the empty ones at the end. Never none. */
  readonly cells: string[];
}

/** The likelier first. A space stands for any run of spaces and tabs. */
const SEPARATORS = ['\t', ';', '|', ',', ' '];

/** How much of a file's start its layout is judged by. */
const SAMPLE_ROWS = 50;
const SAMPLE_CELLS = 1e6;
const SAMPLE_LENGTH = 2000;
/** A quoted heading may hold line breaks, but not this many. */
const MAX_JOINED_LINES = 20;

const EXCEL_SEPARATOR = /^"?sep=(.)"?\s*$/i;
const COMMENT = /^\s*(?:#(?![A-Z/0]+[!?]|N\/A)|%|\/\/|```)/;

export class LineError extends InputError {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}

function hasOpenQuote(text: string): boolean {
  return text.includes('"') && text.split('"').length % 2 === 0;
}

/** The lines that are neither blank nor comments. They are not trimmed: a tab at the start is an empty cell. */
function* linesOf(text: string): Generator<Line> {
  const pattern = /([^\r\n]*)(?:\r\n|\n|\r|$)/y;
  const next = (): string => (pattern.exec(text) as RegExpExecArray)[1];
  for (let number = 1; pattern.lastIndex < text.length; number++) {
    const line = { number, text: next() };
    if (line.text.length > LIMITS.lineLength) {
      throw new LineError(number, `The line is longer than the limit of ${LIMITS.lineLength} characters.`);
    }
    if (line.text.trim() === '' || COMMENT.test(line.text) || EXCEL_SEPARATOR.test(line.text)) continue;
    for (; /(?:^|[\t;|, ])"/.test(line.text) && hasOpenQuote(line.text); number++) {
      if (number - line.number >= MAX_JOINED_LINES || pattern.lastIndex >= text.length) {
        throw new LineError(line.number, 'A quotation mark is never closed. Close it or remove it.');
      }
      line.text += ` ${next()}`;
    }
    yield line;
  }
}

function splitQuoted(text: string, delimiter: string): string[] {
  try {
    return parse(text, { delimiter, relax_quotes: true, trim: true })[0] ?? [];
  } catch {
    // Text after a closing quote. The cell keeps its quotes, and so is no number.
    return text.split(delimiter);
  }
}

function splitLine(line: string, separator: string): string[] {
  const text = separator === ' ' ? line.trim().replace(/[ \t]{2,}|\t/g, ' ') : line;
  // csv-parse is many times slower than split, so it gets only the lines that need it.
  const cells = text.includes('"') ? splitQuoted(text, separator) : text.split(separator);
  for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

export function firstOf<Item>(items: Iterable<Item>, count: number): Item[] {
  const first: Item[] = [];
  for (const item of items) if (first.push(item) === count) break;
  return first;
}

/** The separator that gives the most numbers and the least else. */
export function findSeparator(text: string, mark: DecimalMark | undefined, isValue = isNumber): string {
  const stated = EXCEL_SEPARATOR.exec(/^[^\r\n]{0,10}/.exec(text)?.[0] ?? '')?.[1];
  if (stated !== undefined && SEPARATORS.includes(stated)) return stated;
  const sample = firstOf(linesOf(text), SAMPLE_ROWS).map((line) => line.text.slice(0, SAMPLE_LENGTH));
  const scoreOf = (separator: string): number => {
    let score = 0;
    for (const line of sample) {
      const cells = splitLine(line, separator).filter((cell) => cell !== '');
      const numbers = cells.filter(isValue);
      // Beside other cells, 1 234 is worth what a split at spaces would make of it.
      const gain = cells.length > 1 ? numbers.flatMap((cell) => cell.split(' ')).length : numbers.length;
      // One cell that is no number, such as a row's label, costs less than a number gains.
      const others = cells.length - numbers.length;
      score += Math.max(gain - Math.max(others - 0.5, 0), 0);
    }
    return score;
  };
  // Beside a stated decimal comma, only quoted cells can be set apart by commas.
  const isRuledOut = (separator: string): boolean => separator === mark && !text.includes('"');
  const scores = SEPARATORS.map((separator) => (isRuledOut(separator) ? -1 : scoreOf(separator)));
  return SEPARATORS[scores.indexOf(Math.max(...scores))];
}

export function* rowsOf(text: string, separator: string): Generator<Row> {
  for (const line of linesOf(text)) {
    const cells = splitLine(line.text, separator);
    if (cells.length > 0) yield { line: line.number, cells };
  }
}

export function* rowsFrom(first: Row, text: string, separator: string): Generator<Row> {
  for (const row of rowsOf(text, separator)) if (row.line >= first.line) yield row;
}

/** The first rows: fewer if they are long, but a header and two more. */
export function headOf(rows: Iterable<Row>): Row[] {
  const head: Row[] = [];
  let longRows = 0;
  for (const row of rows) {
    if (row.cells.length * SAMPLE_ROWS > SAMPLE_CELLS) longRows++;
    if (head.push(row) === SAMPLE_ROWS || longRows === 3) break;
  }
  return head;
}
