// Inner products as callers write them, made ready for an engine.
import type { Batch } from '../arithmetic/formats/batch.js';
import type { Formats } from '../arithmetic/formats/format.js';
import { groupOf } from '../arithmetic/formats/formats.js';
import { checkGroups } from '../arithmetic/formats/scaled-values.js';
import { closeUp } from '../arithmetic/formats/sparse.js';
import { InputError } from '../base/errors.js';
import { parseKept } from './vector-row.js';

/** Sparse rows closed up, and others as they are. `kept` goes with a batch of one. */
export function storedPart(formats: Formats, rows: Batch, kept?: string): Batch {
  if (formats.sparse) return closeUp(formats, rows, parseKept(kept, rows.k));
  if (kept === undefined) return rows;
  throw new InputError('--kept says what a sparse A stores, so it needs --sparse.');
}

/** The same for a caller's own words, whose scales may be at odds. */
export function checkedBatch(formats: Formats, rows: Batch): Batch {
  for (const side of ['a', 'b'] as const)
    checkGroups(side, formats[side], rows[side], rows.k, groupOf(formats));
  return storedPart(formats, rows);
}
