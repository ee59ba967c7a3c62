// A sparse product as dense ones. Each row of A stores positions of its own, so it meets its own half of B.
import type { Formats } from '../../arithmetic/formats/format.js';
import { keptPositions, patternOf, zeroBeside } from '../../arithmetic/formats/sparse.js';
import { allocateWords, copyWords } from '../../arithmetic/formats/words.js';
import { type Matrix, type Region, takeRegion } from '../../data/matrix/matrix.js';
import type { WordMatrix } from '../../data/matrix/pack.js';
import { type Operands, takeAddends } from './operands.js';
import type { Order } from './order.js';

/** The products that the unit computes for k positions. */
export function storedLength(formats: Formats, k: number): number {
  if (!formats.sparse) return k;
  const { length } = patternOf(formats);
  return (length / 2) * Math.ceil(k / length);
}

/** An order counted in stored products. It must fit the formats' grain. */
export function storedOrder<Own extends Order>(formats: Formats, order: Own): Own {
  if (!formats.sparse) return order;
  const { promote, kTile } = order;
  return { ...order, promote: promote && promote / 2, kTile: Math.ceil(kTile / 2) };
}

/** A row of A, and the positions that it stores. It refuses a row that is not sparse. */
function storedIn(formats: Formats, a: WordMatrix, row: number): { words: Uint32Array; kept: Uint8Array } {
  const words = a.data.subarray(row * a.cols, (row + 1) * a.cols) as Uint32Array;
  return {
    words,
    kept: keptPositions(formats, words, undefined, (positions) => `row ${row}, columns ${positions}`),
  };
}

/** The closed-up operands of a region of D that lies in one row. */
export function closeRow(formats: Formats, operands: Operands, region: Region): Operands {
  const { a, b, c, scales } = operands;
  const { top, left, cols } = region;
  const { words: row, kept } = storedIn(formats, a, top);
  const k = kept.length / 2;
  const own = (whole: WordMatrix, rows: number, width: number): WordMatrix => ({
    rows,
    cols: width,
    format: whole.format,
    data: allocateWords(whole.format, rows * width),
  });
  const [closedA, closedB] = [own(a, 1, k), own(b, k, cols)];
  for (let at = 0, next = 0; at < kept.length; at++) {
    if (!kept[at]) continue;
    const place = Math.min(at, a.cols - 1);
    const line = b.data.subarray(place * b.cols + left, place * b.cols + left + cols) as Uint32Array;
    const isPadding = at > place;
    closedA.data[next] = isPadding ? zeroBeside(a.format, row[place]) : row[place];
    copyWords(closedB.data, isPadding ? line.map((word) => zeroBeside(b.format, word)) : line, cols * next++);
  }
  const lines = (side: Matrix<Float64Array>, first: number, rows: number): Matrix<Float64Array> => ({
    rows,
    cols: side.cols,
    data: takeRegion(side, { top: first, left: 0, rows, cols: side.cols }),
  });
  return {
    a: closedA,
    b: closedB,
    c: c && { rows: 1, cols, format: c.format, data: takeAddends(operands, region) as WordMatrix['data'] },
    scales: scales && {
      a: lines(scales.a, top, 1),
      b: lines(scales.b, left, cols),
      runLength: scales.runLength && scales.runLength / 2,
    },
  };
}

/** Refuses an A that is not sparse, before any work is spent on it. */
export function checkSparse(formats: Formats, { a }: Operands): void {
  for (let row = 0; row < a.rows; row++) storedIn(formats, a, row);
}
