// Captures and vector files, streamed as batches that an engine can take.

import type { Batch } from '../../src/arithmetic/formats/batch.js';
import type { Formats } from '../../src/arithmetic/formats/format.js';
import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { allocateWords, type Words } from '../../src/arithmetic/formats/words.js';
import { InputError } from '../../src/base/errors.js';
import { asCaptureFile, captureSets, readCaptureRows } from './captures.js';
import { joinRows, lengthOf } from './plain-rows/row.js';
import type { RecordedRow } from './recorded-row.js';
import { listFiles, type Source } from './sources.js';
import { readVectorRows } from './vectors.js';

/** Rows of one file that share their model, formats and k. */
export interface Recording {
  /** The vector file, or a capture's d file. */
  readonly path: string;
  /** The model that the file names, if it names one. It may be unknown to us. */
  readonly model: string | undefined;
  readonly formats: Formats;
  readonly batch: Batch;
  readonly d: Words;
  readonly rows: readonly RecordedRow[];
}

const MAX_WAITING_ROWS = 2 ** 13;
const MAX_WAITING_PRODUCTS = 2 ** 20;

function toRecording(path: string, rows: readonly RecordedRow[]): Recording {
  const { model, formats } = rows[0];
  const d = allocateWords(formats.out, rows.length);
  for (const [i, row] of rows.entries()) d[i] = row.d;
  return {
    path,
    model,
    formats,
    batch: joinRows(formats, rows),
    d,
    rows,
  };
}

/** Cheaper than a key, and true of most neighbours. */
function isAlike(row: RecordedRow, other: RecordedRow | undefined): boolean {
  return row.formats === other?.formats && lengthOf(row) === lengthOf(other) && row.model === other.model;
}

async function* gather(path: string, chunks: AsyncIterable<RecordedRow[]>): AsyncGenerator<Recording> {
  const waiting = new Map<string, RecordedRow[]>();
  let [rowCount, products] = [0, 0];
  for await (const chunk of chunks) {
    let group: RecordedRow[] = [];
    for (const row of chunk) {
      if (!isAlike(row, group.at(-1))) {
        const key = `${Object.values(formatNames(row.formats))} ${lengthOf(row)} ${row.model}`;
        group = waiting.get(key) ?? [];
        waiting.set(key, group);
      }
      group.push(row);
      rowCount++;
      products += lengthOf(row);
    }
    if (rowCount < MAX_WAITING_ROWS && products < MAX_WAITING_PRODUCTS) continue;
    for (const rows of waiting.values()) yield toRecording(path, rows);
    waiting.clear();
    [rowCount, products] = [0, 0];
  }
  for (const rows of waiting.values()) yield toRecording(path, rows);
}

/** Folders are searched at any depth for captures and .jsonl files. Any other file named outright is a vector file. */
export async function* readRecordings(sources: Source | readonly Source[]): AsyncGenerator<Recording> {
  const files = listFiles(sources);
  const captures = captureSets(files);
  // A shell's * names the notes beside a capture too.
  const vectorFiles = files.filter(
    (file) =>
      /\.(jsonl|ndjson)$/i.test(file.path) ||
      (!file.incidental && !asCaptureFile(file) && (captures.length === 0 || /\.json$/i.test(file.path))),
  );
  // Beside other recordings, a folder's .json files are reports and models. Alone, they may be what was meant.
  if (captures.length + vectorFiles.length === 0)
    vectorFiles.push(...files.filter(({ path }) => /\.json$/i.test(path)));
  const streams = [
    ...captures.map((set) => gather(set.files[2].path, readCaptureRows(set))),
    ...vectorFiles.map((file) => gather(file.path, readVectorRows(file))),
  ];
  let isEmpty = true;
  for (const stream of streams) {
    for await (const recording of stream) {
      isEmpty = false;
      yield recording;
    }
  }
  if (isEmpty) {
    const names = [sources].flat().map((source) => (typeof source === 'string' ? source : source.name));
    throw new InputError(
      `Found no captures (a_GPU_FORMAT.txt with its b_, c_ and d_ files) and no vector files (.jsonl) in ${names.slice(0, 3).join(', ') || 'an empty list'}.`,
    );
  }
}
