// What a sparse sample has beyond its products: the positions that A stores, and B's words at the others.
// They change no result, so engines never draw them. Rows and devices get them.
import type { Batch } from '../../arithmetic/formats/batch.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import { elementCode } from '../../arithmetic/formats/scale.js';
import { patternOf } from '../../arithmetic/formats/sparse.js';
import { allocateWords } from '../../arithmetic/formats/words.js';
import { CHUNK_LENGTH, openStream } from './generators.js';

const DOMAIN = 2;
/** A bit for each stored cell, of two cells or of four. */
const CHOICES: Record<number, number[]> = {
  2: [0b01, 0b10],
  4: [0b0011, 0b0101, 0b0110, 0b1001, 0b1010, 0b1100],
};

/** B's dropped words are random bits, NaN included, since a unit must ignore whatever is there. */
export function withPositions(formats: Formats, seed: number, start: number, batch: Batch): Batch {
  const { k, b, c } = batch;
  const { cells, cellLength, length } = patternOf(formats);
  const [kept, droppedB] = [new Uint8Array(2 * k * c.length), allocateWords(formats.b, k * c.length)];
  for (let row = 0; row < c.length; row++) {
    for (let first = 0; first < k; first += CHUNK_LENGTH) {
      const stream = openStream(seed, start + row, first / CHUNK_LENGTH, DOMAIN);
      for (
        let slot = row * k + first;
        slot < row * k + Math.min(first + CHUNK_LENGTH, k);
        slot += length / 2
      ) {
        const choice = CHOICES[cells][((stream.next() >>> 16) * CHOICES[cells].length) >>> 16];
        for (let at = 0; at < length; at++)
          kept[2 * slot + at] = (choice >>> Math.floor(at / cellLength)) & 1;
        const scale = formats.b.scale ? (b[slot] as number) - elementCode(b[slot] as number) : 0;
        for (let i = 0; i < length / 2; i++)
          droppedB[slot + i] = scale + (stream.next() >>> (32 - formats.b.width));
      }
    }
  }
  return { ...batch, kept, droppedB };
}
