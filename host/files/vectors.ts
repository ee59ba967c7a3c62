// Vector files: JSON Lines, or a JSON list of rows, which may be the "rows" of an object.
import { checkVersion, isRecord } from '../../src/base/checks.js';
import { at, InputError } from '../../src/base/errors.js';
import { parseRow } from '../../src/data/vector-row.js';
import { JsonCursor } from './json-cursor.js';
import { parseJson, refusalIn } from './json-fault.js';
import { plainRowReader } from './plain-rows/read.js';
import type { PlainRow } from './plain-rows/row.js';
import type { RecordedRow } from './recorded-row.js';
import type { SourceFile } from './sources.js';
import { decodeChunks, decodeText, readLines } from './text.js';

interface Entry {
  readonly value?: unknown;
  /** In place of the value, where the line had the plain shape. */
  readonly row?: PlainRow;
  readonly line: number;
}

const HEAD_BYTES = 4096;
const LIST_START = /^(?:\{\s*(?:"version"\s*:\s*(\d+)\s*,\s*)?"rows"\s*:\s*(?=\[\s*\{))?\[/;
/** A first line that leaves its object open, as a pretty-printer writes it. */
const OPEN_LINE = /^\{(?:.*[,[{])?[ \t]*[\r\n]/;

/** That of the object around a list. Its rows have versions of their own. */
const LIST_VERSION = 1;

function checkListVersion(path: string, version: unknown): void {
  if (typeof version === 'number') at(path, () => checkVersion('vector file', version, LIST_VERSION));
}

/** A value as the rows that it holds: itself, unless it is an object around a list of them. */
function unwrap(path: string, value: unknown, line: number): Entry[] {
  if (!isRecord(value) || !Array.isArray(value.rows) || 'a' in value) return [{ value, line }];
  checkListVersion(path, value.version);
  return value.rows.map((row) => ({ value: row, line }));
}

async function* lineEntries(
  path: string,
  chunks: AsyncIterable<Uint8Array>,
): AsyncGenerator<Iterable<Entry>> {
  const refuse = refusalIn(path);
  const readPlain = plainRowReader();
  for await (const lines of readLines(path, chunks)) {
    // Parsed only when asked for: the reader may leave a foreign file after one row.
    yield (function* () {
      for (const { number: line, text, indent = 0 } of lines) {
        const row = readPlain(text);
        if (row) yield { row, line };
        else yield* unwrap(path, parseJson(text, refuse, { line, column: indent + 1 }), line);
      }
    })();
  }
}

async function* listEntries(cursor: JsonCursor): AsyncGenerator<Entry[]> {
  if (await cursor.take(/^\]/)) return;
  do {
    if ((await cursor.peek()) === '') cursor.refuse('[');
    const { line } = cursor.place;
    yield [{ value: await cursor.value(), line }];
    if (/^,\s*\]/.test(await cursor.peek())) cursor.refuse('[""');
  } while (await cursor.take(/^,/));
  if (!(await cursor.take(/^\]/))) cursor.refuse('[""');
}

async function* documentEntries(path: string, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Entry[]> {
  const cursor = new JsonCursor(path, decodeChunks(chunks));
  while ((await cursor.peek()) !== '') {
    const { line } = cursor.place;
    const list = await cursor.take(LIST_START);
    if (list === null) {
      yield unwrap(path, await cursor.value(), line);
      continue;
    }
    checkListVersion(path, Number(list[1] ?? LIST_VERSION));
    yield* listEntries(cursor);
    if (list[0] !== '[')
      checkListVersion(path, ((await cursor.value('{"":""')) as { version?: unknown }).version);
  }
}

/** Tells the two layouts apart by the file's start, which is read only once: it may be a pipe. */
async function* entriesOf({ path, chunks }: SourceFile): AsyncGenerator<Iterable<Entry>> {
  const reader = chunks()[Symbol.asyncIterator]();
  try {
    const head: Uint8Array[] = [];
    const start: number[] = [];
    while (start.length < HEAD_BYTES) {
      const next = await reader.next();
      if (next.done) break;
      head.push(next.value);
      start.push(...next.value.subarray(0, HEAD_BYTES));
    }
    async function* whole(): AsyncGenerator<Uint8Array> {
      yield* head;
      yield* { [Symbol.asyncIterator]: () => reader };
    }
    const text = at(`${path}:1`, () => decodeText(Uint8Array.from(start))).trimStart();
    yield* (LIST_START.test(text) || OPEN_LINE.test(text) ? documentEntries : lineEntries)(path, whole());
  } finally {
    await reader.return?.();
  }
}

/** A log or the like that happens to be JSON too. */
function isForeign(row: unknown): boolean {
  return !isRecord(row) || !(Array.isArray(row.a) || Array.isArray(row.b) || ('in' in row && 'd' in row));
}

/** A row that shares its line with the one before takes the next number, so that each has its own. */
export async function* readVectorRows(file: SourceFile): AsyncGenerator<RecordedRow[]> {
  let [count, last] = [0, 0];
  for await (const entries of entriesOf(file)) {
    const rows: RecordedRow[] = [];
    for (const { value, row, line } of entries) {
      if (count++ === 0 && file.incidental && !row && isForeign(value)) return;
      const parsed =
        row ?? at(`${file.path}:${line}${line > last ? '' : `: Row ${count}`}`, () => parseRow(value));
      last = Math.max(line, last + 1);
      if (row) row.line = last;
      rows.push(row ?? { ...parsed, line: last });
    }
    yield rows;
  }
  if (count === 0 && !file.incidental) throw new InputError(`${file.path} has no rows.`);
}
