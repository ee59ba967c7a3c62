// The reference over bit patterns in bulk.

import type { Batch, Tile } from '../formats/batch.js';
import type { Format } from '../formats/format.js';
import { decodeScale, scaleByte } from '../formats/scale.js';
import type { Word } from '../formats/words.js';
import { allocateWords, decode, decodeElement, type Words } from '../formats/words.js';
import type { Unit } from '../models/model.js';
import { encodeResult } from '../models/model.js';
import { innerProduct } from './inner-product.js';

/** One operand of an inner product: its elements, and in a block-scaled format their scales. */
interface Operand {
  readonly values: Float64Array;
  readonly scales?: Float64Array;
}

function operandSpace({ scale }: Format, k: number): Operand {
  return { values: new Float64Array(k), scales: scale && new Float64Array(k) };
}

function readOperand(format: Format, words: Words, first: number, step: number, into: Operand): Operand {
  const { values, scales } = into;
  for (let i = 0, at = first; i < values.length; i++, at += step) {
    values[i] = decodeElement(format, words[at]);
    if (scales && format.scale) scales[i] = decodeScale(format.scale.name, scaleByte(words[at] as number));
  }
  return into;
}

function resultWord(unit: Unit, a: Operand, b: Operand, c: Word): Word {
  const { out } = unit.formats;
  const scales = a.scales && b.scales && { a: a.scales, b: b.scales };
  return encodeResult(unit, innerProduct(unit, a.values, b.values, decode(out, c), undefined, scales));
}

export function evaluateBatch(unit: Unit, { k, a, b, c }: Batch): Words {
  const { formats } = unit;
  const d = allocateWords(formats.out, c.length);
  const [rowA, rowB] = [operandSpace(formats.a, k), operandSpace(formats.b, k)];
  for (let row = 0; row < c.length; row++) {
    readOperand(formats.a, a, row * k, 1, rowA);
    d[row] = resultWord(unit, rowA, readOperand(formats.b, b, row * k, 1, rowB), c[row]);
  }
  return d;
}

export function multiplyTile(unit: Unit, { rows, cols, k, a, b, c }: Tile): Words {
  const { formats } = unit;
  const d = allocateWords(formats.out, rows * cols);
  const rowsA = Array.from({ length: rows }, (_, row) =>
    readOperand(formats.a, a, row * k, 1, operandSpace(formats.a, k)),
  );
  const column = operandSpace(formats.b, k);
  for (let col = 0; col < cols; col++) {
    readOperand(formats.b, b, col, cols, column);
    for (let row = 0; row < rows; row++)
      d[row * cols + col] = resultWord(unit, rowsA[row], column, c[row * cols + col]);
  }
  return d;
}
