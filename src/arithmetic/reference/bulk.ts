// The reference over bit patterns in bulk.
import type { Batch, Tile } from '../formats/batch.js';
import { allocateWords, decode, decodeAll, encode, type Words } from '../formats/words.js';
import type { Unit } from '../models/model.js';
import { innerProduct } from './inner-product.js';

export function evaluateBatch(unit: Unit, { k, a, b, c }: Batch): Words {
  const { formats } = unit;
  const d = allocateWords(formats.out, c.length);
  const [rowA, rowB] = [new Float64Array(k), new Float64Array(k)];
  for (let row = 0; row < c.length; row++) {
    for (let i = 0; i < k; i++) {
      rowA[i] = decode(formats.a, a[row * k + i]);
      rowB[i] = decode(formats.b, b[row * k + i]);
    }
    d[row] = encode(formats.out, innerProduct(unit, rowA, rowB, decode(formats.out, c[row])));
  }
  return d;
}

export function multiplyTile(unit: Unit, { rows, cols, k, a, b, c }: Tile): Words {
  const { formats } = unit;
  const d = allocateWords(formats.out, rows * cols);
  const valuesA = decodeAll(formats.a, a);
  const column = new Float64Array(k);
  for (let col = 0; col < cols; col++) {
    for (let i = 0; i < k; i++) column[i] = decode(formats.b, b[i * cols + col]);
    for (let row = 0; row < rows; row++) {
      const place = row * cols + col;
      const rowA = valuesA.subarray(row * k, (row + 1) * k);
      d[place] = encode(formats.out, innerProduct(unit, rowA, column, decode(formats.out, c[place])));
    }
  }
  return d;
}
