// One line of a vector file.
import { allocateBatch, type Batch } from '../arithmetic/formats/batch.js';
import { type Format, type Formats, formatNames, resolveFormats } from '../arithmetic/formats/format.js';
import { parseHex, toHex, type Word, type Words } from '../arithmetic/formats/words.js';
import { checkVersion, isRecord } from '../base/checks.js';
import { at, InputError, quote } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';

/** A row without `version` has this one. */
export const VECTOR_VERSION = 1;

/** An inner product and its result, as hex bit patterns. */
export interface VectorRow {
  /** Absent in rows recorded from a device that no model was named for. */
  model?: string;
  in: string;
  out: string;
  a: string[];
  b: string[];
  c: string;
  d: string;
}

/** A row on which two models differ: `d` is the first one's result and `other` the second's. */
export interface Example extends VectorRow {
  model: string;
  other: string;
}

export interface ParsedRow {
  readonly model: string | undefined;
  readonly formats: Formats;
  /** A batch of one. */
  readonly inputs: Batch;
  readonly d: Word;
}

export function toRow(
  model: string | undefined,
  formats: Formats,
  batch: Batch,
  row: number,
  d: Word,
): VectorRow {
  const hex = (format: Format, words: Words): string[] =>
    Array.from({ length: batch.k }, (_, i) => toHex(format, words[row * batch.k + i]));
  return {
    ...(model === undefined ? {} : { model }),
    ...formatNames(formats),
    a: hex(formats.a, batch.a),
    b: hex(formats.b, batch.b),
    c: toHex(formats.out, batch.c[row]),
    d: toHex(formats.out, d),
  };
}

export function parseRow(row: unknown): ParsedRow {
  if (!isRecord(row)) throw new InputError('A row must be a JSON object with in, a, b, c and d.');
  if (typeof row.version === 'number') checkVersion('vector row', row.version, VECTOR_VERSION);
  const missing = ['in', 'a', 'b', 'c', 'd'].find((key) => row[key] === undefined);
  if (missing) throw new InputError(`The row has no "${missing}".`);
  const { model, a, b } = row;
  if (model !== undefined && typeof model !== 'string') {
    throw new InputError(`"model" must be text such as "h100", not ${quote(model)}.`);
  }
  const formats = resolveFormats(row.in, row.out);
  if (!Array.isArray(a) || !Array.isArray(b)) throw new InputError('"a" and "b" must be lists of hex words.');
  const inputs = allocateBatch(formats, checkLengths(a.length, b.length), 1);
  at('"a"', () => {
    for (let i = 0; i < inputs.k; i++) inputs.a[i] = parseHex(formats.a, a[i]);
  });
  at('"b"', () => {
    for (let i = 0; i < inputs.k; i++) inputs.b[i] = parseHex(formats.b, b[i]);
  });
  inputs.c[0] = at('"c"', () => parseHex(formats.out, row.c));
  return { model, formats, inputs, d: at('"d"', () => parseHex(formats.out, row.d)) };
}

/** The k of an inner product with operands of these lengths. */
export function checkLengths(a: number, b: number): number {
  if (a !== b) throw new InputError(`a has ${a} values and b has ${b}. They must be equally long.`);
  if (!(a >= 1 && a <= LIMITS.k))
    throw new InputError(`a and b must have from 1 to ${LIMITS.k} values, not ${a}.`);
  return a;
}
