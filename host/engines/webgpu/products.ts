// Inner products and matrix products of given words, in pieces within the device's limits.
import type { Batch, Tile } from '../../../src/arithmetic/formats/batch.js';
import { allocateWords, copyWords, type Words } from '../../../src/arithmetic/formats/words.js';
import { stepLength, type Unit } from '../../../src/arithmetic/models/model.js';
import type { Device } from './device.js';
import { forEachSegment, maxItems } from './segments.js';
import { evaluateSource, gemmShape, gemmSource, THREADS } from './source.js';

/** Bounds what waits in the queue for one call. */
const MAX_UPLOADED_PRODUCTS = 2 ** 22;

const widen = (words: Words): Uint32Array =>
  words instanceof Uint32Array ? words : new Uint32Array(words as Uint8Array);

/** The words of slots `first` to `end`, slot by slot, as (a, b) pairs. */
function pairsBySlot(
  { k, a, b }: Batch,
  from: number,
  count: number,
  first: number,
  end: number,
): Uint32Array {
  const pairs = new Uint32Array(2 * count * (end - first));
  for (let row = 0; row < count; row++) {
    for (let slot = first, at = 2 * row; slot < end; slot++, at += 2 * count) {
      pairs[at] = a[(from + row) * k + slot] as number;
      pairs[at + 1] = b[(from + row) * k + slot] as number;
    }
  }
  return pairs;
}

export async function evaluate(device: Device, unit: Unit, batch: Batch): Promise<Words> {
  const pipeline = await device.pipeline(['evaluate', unit.model, unit.formats], () => evaluateSource(unit));
  const { k, c } = batch;
  const d = allocateWords(unit.formats.out, c.length);
  const most = Math.min(maxItems(device, unit), Math.ceil(MAX_UPLOADED_PRODUCTS / k));
  for (let from = 0; from < c.length; from += most) {
    const count = Math.min(most, c.length - from);
    const [words] = await device.run((submission) => {
      let operands: GPUBuffer | undefined;
      const initial = widen(c.subarray(from, from + count));
      const buffer = forEachSegment(
        submission,
        unit,
        { count, k },
        stepLength(unit.model),
        initial,
        (bindings, first, end) => {
          const pairs = pairsBySlot(batch, from, count, first, end);
          operands ??= submission.storage(pairs.length);
          submission.write(operands, pairs);
          submission.dispatch(pipeline, { ...bindings, 2: operands }, Math.ceil(count / THREADS));
        },
      );
      return [{ buffer, words: count }];
    });
    copyWords(d, words, from);
  }
  return d;
}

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
