import type { ParsedRow } from '../../src/data/vector-row.js';

/** A row of a vector file or of a capture, and where it stands. */
export interface RecordedRow extends ParsedRow {
  readonly line: number;
  /** A captured d that is no value of the output format, so that no model can match it. */
  readonly stray?: string | undefined;
}
