// CSV, TSV and spaced text.
import { oneOf } from '../../src/base/checks.js';
import { InputError, quote } from '../../src/base/errors.js';
import { checkSize } from '../../src/data/matrix/matrix.js';
import { decodeText } from '../files/text.js';
import type { ByteSource } from './bytes.js';
import type { FileMatrix, ReadOptions } from './stored.js';
import { cellValue, type DecimalMark, isNumber, isWord, markShown, refuseCell } from './text-cells.js';
import { findLayout, type TextLayout } from './text-layout.js';
import { findSeparator, firstOf, headOf, LineError, type Row, rowsOf } from './text-rows.js';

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

function readRows(rows: Iterable<Row>, layout: TextLayout, mark: DecimalMark): FileMatrix {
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
      const value = cellValue(row.cells[column], mark);
      if (typeof value !== 'number')
        throw new LineError(row.line, refuseCell(row.cells[column], column + 1, mark).message);
      data[length++] = value;
    }
  }
  return { rows: length / cols, cols, data: data.slice(0, length), notes: layout.notes };
}

export function readText(source: ByteSource, options: ReadOptions): FileMatrix {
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
  const separator = findSeparator(text, mark);
  const layout = findLayout(headOf(rowsOf(text, separator)));
  function* body(): Generator<Row> {
    for (const row of rowsOf(text, separator)) if (row.line >= layout.first.line) yield row;
  }
  const mayHoldCommas = text.includes(separator === ',' ? '"' : ',');
  return readRows(body(), layout, mark ?? (mayHoldCommas ? findMark(body()) : '.'));
}
