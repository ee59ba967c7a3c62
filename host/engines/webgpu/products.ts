// Matrix products of given words, in pieces within the device's limits.
import type { Tile } from '../../../src/arithmetic/formats/batch.js';
import { allocateWords, copyWords, type Words } from '../../../src/arithmetic/formats/words.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import type { Device } from './device.js';
import { forEachSegment, maxItems } from './segments.js';
import { gemmShape, gemmSource } from './source.js';

const widen = (words: Words): Uint32Array =>
  words instanceof Uint32Array ? words : new Uint32Array(words as Uint8Array);

/** Columns `from` up to `from + count` of a row-major matrix. */
function columns(words: Words, cols: number, from: number, count: number): Uint32Array {
  if (count === cols) return widen(words);
  const piece = new Uint32Array((words.length / cols) * count);
  for (let row = 0; row < words.length / cols; row++) {
    copyWords(piece, words.subarray(row * cols + from, row * cols + from + count), row * count);
  }
  return piece;
}

export async function multiply(device: Device, unit: Unit, tile: Tile): Promise<Words> {
  const pipeline = await device.pipeline(['gemm', unit.model, unit.formats], () => gemmSource(unit));
  const { side, depth } = gemmShape(unit.model);
  const { k } = tile;
  const d = allocateWords(unit.formats.out, tile.c.length);
  const mostAlongSide = Math.min(device.maxGroups * side, Math.floor(device.maxWords / k));
  const mostCols = Math.min(tile.cols, mostAlongSide, maxItems(device, unit));
  const mostRows = Math.min(mostAlongSide, Math.floor(maxItems(device, unit) / mostCols));
  for (let top = 0; top < tile.rows; top += mostRows) {
    const rows = Math.min(mostRows, tile.rows - top);
    for (let left = 0; left < tile.cols; left += mostCols) {
      const cols = Math.min(mostCols, tile.cols - left);
      const [words] = await device.run((submission) => {
        const a = submission.storage(widen(tile.a.subarray(top * k, (top + rows) * k)));
        const b = submission.storage(columns(tile.b, tile.cols, left, cols));
        const c = columns(tile.c.subarray(top * tile.cols, (top + rows) * tile.cols), tile.cols, left, cols);
        const buffer = forEachSegment(
          submission,
          unit,
          { count: rows * cols, k, rows, cols },
          depth,
          c,
          (bindings) =>
            submission.dispatch(
              pipeline,
              { ...bindings, 2: a, 3: b },
              Math.ceil(cols / side),
              Math.ceil(rows / side),
            ),
        );
        return [{ buffer, words: rows * cols }];
      });
      for (let row = 0; row < rows; row++) {
        copyWords(d, words.subarray(row * cols, (row + 1) * cols), (top + row) * tile.cols + left);
      }
    }
  }
  return d;
}
