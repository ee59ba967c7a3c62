// CSV, TSV and spaced text.
import { type Format, findFormat } from '../../src/arithmetic/formats/format.js';
import { decode, parseHex } from '../../src/arithmetic/formats/words.js';
import { oneOf } from '../../src/base/checks.js';
import { InputError, messageOf, quote } from '../../src/base/errors.js';
import { checkSize } from '../../src/data/matrix/matrix.js';
import { decodeText } from '../files/text.js';
import type { ByteSource } from './bytes.js';
import type { ArrayRequest, FileMatrix } from './stored.js';
import { cellValue, type DecimalMark, isNumber, isWord, markShown, refuseCell } from './text-cells.js';
import { findLayout, type TextLayout } from './text-layout.js';
import { findSeparator, firstOf, headOf, LineError, type Row, rowsFrom, rowsOf } from './text-rows.js';
import { findWordTable, type WordTable } from './text-words.js';

/** Below the longest string that JavaScript engines allow. */
const MAX_TEXT_BYTES = 500_000_000;

/** Text that would pass for a table once its comments were dropped, and give the wrong matrix. */
function refuseOtherFormats(text: string): void {
  if (text.includes('\0')) {
    throw new InputError(
      'This is binary data in no format that tcemu reads. Give .npy, .npz, .safetensors, .mat or text.',
    );
  }
  if (/^%%MatrixMarket/i.test(text)) {
    throw new InputError(
      'This is a Matrix Market file. Read it with scipy.io.mmread, and save it as a dense .npy.',
    );
  }
  const types = firstOf(text.matchAll(/^# name: .*\r?\n# type: (.*)(\r?\n# ndims)?/gm), 2);
  if (
    types.length > 1 ||
    types.some(([, type, sides]) => sides || !/^(?:float )?(?:matrix|scalar)$/.test(type))
  ) {
    throw new InputError(
      "This is Octave's own text format, with more than one plain matrix. Save it with save -v7.",
    );
  }
}

/** By the first number that only one mark can explain. */
function findMark(rows: Iterable<Row>): DecimalMark {
  let doubt: LineError | undefined;
  for (const { line, cells } of rows) {
    for (const cell of cells) {
      if (!/[.,]/.test(cell)) continue;
      const mark = markShown(cell);
      if (mark) return mark;
      if (doubt || !cell.includes(',') || !isNumber(cell)) continue;
      doubt = new LineError(
        line,
        `The comma in ${quote(cell)} may mark decimals or thousands. Say which with --decimal , or --decimal .`,
      );
    }
  }
  if (doubt) throw doubt;
  return '.';
}

function checkRow({ line, cells }: Row, { first, margin, label }: TextLayout): void {
  const stray = cells.slice(0, margin).findIndex((cell) => cell !== '');
  if (stray >= 0) throw new LineError(first.line, refuseCell('', stray + 1, '.').message);
  if (cells.length !== first.cells.length) {
    const word = cells.slice(margin + (label ? 1 : 0)).find(isWord);
    const cure = word
      ? `If ${quote(word)} is a remark, put # before it on a line of its own.`
      : 'Rows must be equally long.';
    const [own, wanted] = [cells, first.cells].map((row) => row.length - margin);
    throw new LineError(
      line,
      `This row has ${own} ${own === 1 ? 'cell' : 'cells'}, but line ${first.line} has ${wanted}. ${cure}`,
    );
  }
  if (label === 'word' && isNumber(cells[margin])) {
    throw new LineError(line, `This row starts with a number, but line ${first.line} starts with a label.`);
  }
}

/** `column` counts from 1. */
type CellReader = (cell: string, line: number, column: number) => number;

function readRows(rows: Iterable<Row>, layout: TextLayout, readCell: CellReader): FileMatrix {
  const skipped = layout.margin + (layout.label ? 1 : 0);
  const cols = layout.first.cells.length - skipped;
  let data = new Float64Array(cols);
  let length = 0;
  for (const row of rows) {
    checkRow(row, layout);
    checkSize('The table', { rows: length / cols + 1, cols });
    if (length === data.length) {
      const larger = new Float64Array(2 * length);
      larger.set(data);
      data = larger;
    }
    for (let column = skipped; column < row.cells.length; column++) {
      data[length++] = readCell(row.cells[column], row.line, column + 1);
    }
  }
  return { rows: length / cols, cols, data: data.slice(0, length), notes: layout.notes };
}

function readNumbers(text: string, stated: DecimalMark | undefined): FileMatrix {
  const separator = findSeparator(text, stated);
  const layout = findLayout(headOf(rowsOf(text, separator)));
  const body = (): Iterable<Row> => rowsFrom(layout.first, text, separator);
  const mayHoldCommas = text.includes(separator === ',' ? '"' : ',');
  const mark = stated ?? (mayHoldCommas ? findMark(body()) : '.');
  return readRows(body(), layout, (cell, line, column) => {
    const value = cellValue(cell, mark);
    if (typeof value !== 'number') throw new LineError(line, refuseCell(cell, column, mark).message);
    return value;
  });
}

function readWords(
  { body, layout }: WordTable,
  format: Format | undefined,
  keepsBytes?: boolean,
): FileMatrix {
  if (format === undefined) throw new InputError('The table holds hex words. Say which format they have.');
  const matrix = readRows(body(), layout, (cell, line, column) => {
    try {
      if (format.width === 64 && /^(?:0x)?(?!0+$)[\da-f]{8}$/i.test(cell))
        throw new InputError(`${quote(cell)} has 8 digits, but a word of fp64 has 16.`);
      if (keepsBytes && !/^(?:0x)?[\da-f]{1,2}$/i.test(cell))
        throw new InputError(`${quote(cell)} is not a byte in hex.`);
      const word = parseHex(format, cell);
      return keepsBytes ? Number(word) : decode(format, word);
    } catch (error) {
      throw new LineError(line, `Column ${column}: ${messageOf(error)}`);
    }
  });
  return keepsBytes ? { ...matrix, data: new Uint8Array(matrix.data) } : matrix;
}

function withNote(matrix: FileMatrix, note: string | false | undefined): FileMatrix {
  return note ? { ...matrix, notes: [...matrix.notes, note] } : matrix;
}

export function readText(source: ByteSource, options: ArrayRequest): FileMatrix {
  if (source.size > MAX_TEXT_BYTES) {
    throw new InputError(
      `As text, this is past the limit of ${MAX_TEXT_BYTES} bytes. Save the matrix as .npy.`,
    );
  }
  const whole = decodeText(source.copy(0, source.size));
  // Ctrl-Z is the end-of-file mark of old Windows tools.
  const text = whole.endsWith('\x1a') ? whole.slice(0, -1) : whole;
  refuseOtherFormats(text);
  const mark = options.decimal === undefined ? undefined : oneOf('decimal mark', options.decimal, ['.', ',']);
  const format = options.format === undefined ? undefined : findFormat(options.format);
  const words = findWordTable(text, { format, mark, expected: Boolean(options.bits) });
  if (options.bits) {
    // One --bits serves all of a command's files, and some of them may hold plain values.
    if (!words)
      return withNote(readNumbers(text, mark), 'The cells are not hex words, so they were read as values.');
    const note = `The cells were read as hex words of ${options.keepsBytes ? 'scales' : format?.name}, not as decimal numbers or labels.`;
    return withNote(readWords(words, format, options.keepsBytes), !words.isCertain && note);
  }
  const cure = 'If they are bit patterns, give --bits.';
  try {
    const note = `The cells look like hex words, but were read as decimal numbers. ${cure}`;
    return withNote(readNumbers(text, mark), words && note);
  } catch (error) {
    if (!words || !(error instanceof InputError)) throw error;
    throw new LineError(words.layout.first.line, `The cells look like hex words, not numbers. ${cure}`);
  }
}
