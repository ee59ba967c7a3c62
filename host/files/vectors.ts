import { isRecord } from '../../src/base/checks.js';
import { at, InputError } from '../../src/base/errors.js';
import { parseRow } from '../../src/data/vector-row.js';
import type { RecordedRow } from './recorded-row.js';
import type { SourceFile } from './sources.js';
import { readLines } from './text.js';

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(
      'Not valid JSON. A vector file has one whole JSON object a line; this one may be cut.',
    );
  }
}

/** A log or the like that happens to be JSON Lines too. */
function isForeign(row: unknown): boolean {
  return !isRecord(row) || !(Array.isArray(row.a) || Array.isArray(row.b) || ('in' in row && 'd' in row));
}

export async function* readVectorRows(file: SourceFile): AsyncGenerator<RecordedRow[]> {
  let isEmpty = true;
  for await (const lines of readLines(file.path, file.chunks())) {
    const rows: RecordedRow[] = [];
    for (const { number, text } of lines) {
      const place = `${file.path}:${number}`;
      const row = at(place, () => parseJson(text));
      if (isEmpty && file.incidental && isForeign(row)) return;
      isEmpty = false;
      rows.push({ ...at(place, () => parseRow(row)), line: number });
    }
    yield rows;
  }
  if (isEmpty && !file.incidental) throw new InputError(`${file.path} has no rows.`);
}
