// A batch as lines of a vector file: the first from `toRow`, and the others as copies of it with their own digits.
import type { Batch } from '../../../src/arithmetic/formats/batch.js';
import type { Formats } from '../../../src/arithmetic/formats/format.js';
import type { Words } from '../../../src/arithmetic/formats/words.js';
import { toRow } from '../../../src/data/vector-row.js';
import { plainRowReader } from './read.js';
import { type PlainShape, plainShapeOf } from './shape.js';

/** Samples with their results. */
export interface AnsweredBatch {
  readonly model: string | undefined;
  readonly formats: Formats;
  readonly batch: Batch;
  readonly d: Words;
}

const DIGITS = new TextEncoder().encode('0123456789abcdef');

/** Writes `count` words into each line, the first at `start`. Gives the place that follows the last in the first line. */
function writeWords(
  lines: Uint8Array,
  lineLength: number,
  start: number,
  words: Words,
  count: number,
  gap: number,
): number {
  const size = words.BYTES_PER_ELEMENT;
  const bytes = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
  for (let first = start, read = 0; first < lines.length; first += lineLength) {
    for (let i = 0, write = first; i < count; i++, read += size, write += gap) {
      for (let byte = read + size - 1; byte >= read; byte--) {
        lines[write++] = DIGITS[bytes[byte] >> 4];
        lines[write++] = DIGITS[bytes[byte] & 15];
      }
    }
  }
  return start + count * (2 * size + gap) - gap;
}

/** The bytes of `lead`, each row's JSON and a line feed, for one row or more. */
export function linesOf({ model, formats, batch, d }: AnsweredBatch, lead = ''): Uint8Array {
  const jsonOf = (row: number): string => JSON.stringify(toRow(model, formats, batch, row, d[row]));
  const encoder = new TextEncoder();
  const first = jsonOf(0);
  if (!plainRowReader()(first))
    return encoder.encode(Array.from({ length: d.length }, (_, row) => `${lead}${jsonOf(row)}\n`).join(''));
  const { head, between, after } = plainShapeOf(first) as PlainShape;
  const line = encoder.encode(`${lead}${first}\n`);
  const lines = new Uint8Array(line.length * d.length);
  lines.set(line);
  for (let done = line.length; done < lines.length; done *= 2) lines.copyWithin(done, 0, done);
  let place = encoder.encode(lead + head).length;
  for (const [i, words] of [batch.a, batch.b, batch.c, d].entries())
    place =
      writeWords(lines, line.length, place, words, words.length / d.length, between.length) + after[i].length;
  return lines;
}
