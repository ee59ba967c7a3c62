// Rows that share their arrays, and the way from rows of any kind to a batch.
import { type Batch, joinBatches, sliceBatch } from '../../../src/arithmetic/formats/batch.js';
import type { Formats } from '../../../src/arithmetic/formats/format.js';
import type { Word } from '../../../src/arithmetic/formats/words.js';
import type { ParsedRow } from '../../../src/data/vector-row.js';
import type { PlainShape } from './shape.js';

/** A row whose words stand in a batch that its neighbours share. */
export class PlainRow implements ParsedRow {
  readonly model: string | undefined;
  readonly formats: Formats;
  readonly shared: Batch;
  readonly index: number;
  readonly d: Word;
  /** For the file's reader to set. */
  line = 0;

  constructor({ model, formats }: PlainShape, shared: Batch, index: number, d: Word) {
    this.model = model;
    this.formats = formats;
    this.shared = shared;
    this.index = index;
    this.d = d;
  }

  get inputs(): Batch {
    return sliceBatch(this.shared, this.index, this.index + 1);
  }
}

export const lengthOf = (row: ParsedRow): number => (row instanceof PlainRow ? row.shared : row.inputs).k;

/** The inputs of rows of one k, as one batch. */
export function joinRows(formats: Formats, rows: readonly ParsedRow[]): Batch {
  const batches: Batch[] = [];
  for (let i = 0; i < rows.length; ) {
    const first = rows[i++];
    if (!(first instanceof PlainRow)) {
      batches.push(first.inputs);
      continue;
    }
    let end = first.index + 1;
    const follows = (row: ParsedRow): boolean =>
      row instanceof PlainRow && row.shared === first.shared && row.index === end;
    for (; i < rows.length && follows(rows[i]); i++) end++;
    batches.push(sliceBatch(first.shared, first.index, end));
  }
  return joinBatches(formats, batches);
}
