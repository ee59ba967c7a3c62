// One line of a vector file. A block-scaled or sparse row has version 2; any other is written as version 1.
import { allocateBatch, type Batch } from '../arithmetic/formats/batch.js';
import { elementFormat, type Format, type Formats, scaledFormat } from '../arithmetic/formats/format.js';
import { combineFormats, formatNames, groupOf, resolveFormats } from '../arithmetic/formats/formats.js';
import { elementCode, SCALE_NAMES, scaleByte, scaledWord } from '../arithmetic/formats/scale.js';
import { closeUp, openUp } from '../arithmetic/formats/sparse.js';
import { parseHex, toHex, type Word, type Words } from '../arithmetic/formats/words.js';
import { checkVersion, isRecord, oneOf } from '../base/checks.js';
import { at, InputError, quote } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';

/** The newest. A row without `version` has version 1, which ignores the keys of version 2. */
const VECTOR_VERSION = 2;

/** An inner product and its result, as hex bit patterns. */
export interface VectorRow {
  /** 2 if it has any of the optional keys below `out`. */
  version?: 1 | 2;
  /** Absent in rows recorded from a device that no model was named for. */
  model?: string;
  /** In a block-scaled row, the format of the elements. */
  in: string;
  out: string;
  /** mxf8f6f4, mxf4 or mxf4nvf4. */
  kind?: string;
  /** ue8m0 or ue4m3. */
  scale?: string;
  /** The positions of `a` that share a scale. */
  group?: number;
  sparse?: boolean;
  /** For each position, 1 if a sparse A stores it, else 0. */
  kept?: string;
  a: string[];
  b: string[];
  /** A byte for each group. */
  sa?: string[];
  sb?: string[];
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
  /** A batch of one. A sparse row is closed up. */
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
  const { k } = batch;
  const { scale } = formats.a;
  const { a, b, kept } = formats.sparse
    ? openUp(formats, batch, row)
    : {
        a: batch.a.subarray(row * k, (row + 1) * k),
        b: batch.b.subarray(row * k, (row + 1) * k),
        kept: undefined,
      };
  const elements = (format: Format, words: Words): string[] =>
    Array.from({ length: words.length }, (_, i) =>
      toHex(format, scale ? elementCode(words[i] as number) : words[i]),
    );
  const group = groupOf(formats);
  const scales = (words: Words): string[] =>
    Array.from({ length: Math.ceil(words.length / group) }, (_, i) =>
      scaleByte(words[i * group] as number)
        .toString(16)
        .padStart(2, '0'),
    );
  return {
    ...((scale || kept) && { version: VECTOR_VERSION }),
    ...(model === undefined ? {} : { model }),
    in: formatNames({ a: elementFormat(formats.a), b: elementFormat(formats.b), out: formats.out }).in,
    out: formats.out.name,
    ...(scale && { kind: formats.scaleKind, scale: scale.name, group }),
    ...(kept && { sparse: true, kept: kept.join('') }),
    a: elements(formats.a, a),
    b: elements(formats.b, b),
    ...(scale && { sa: scales(a), sb: scales(b) }),
    c: toHex(formats.out, batch.c[row]),
    d: toHex(formats.out, d),
  };
}

/** The formats that a row names. */
export function formatsOfRow(row: Partial<Record<keyof VectorRow, unknown>>): Formats {
  const { a, b } = resolveFormats(row.in);
  if (a.scale) {
    throw new InputError(
      `A row's "in" names its elements, as ${a.name}. A scaled row also has "version": 2, "scale", "sa" and "sb".`,
    );
  }
  if (row.version !== 2) return combineFormats(a, b, { out: row.out });
  const names = {
    out: row.out,
    sparse: row.sparse as boolean,
    scaleKind: row.kind as string,
    group: row.group as number,
  };
  if ([row.scale, row.sa, row.sb, row.kind].every((given) => given === undefined))
    return combineFormats(a, b, names);
  const scale = oneOf('scale', row.scale, SCALE_NAMES);
  return combineFormats(scaledFormat(a, scale), scaledFormat(b, scale), names);
}

function addScales(words: Words, key: 'sa' | 'sb', given: unknown, group: number): void {
  const count = Math.ceil(words.length / group);
  if (!Array.isArray(given) || given.length !== count) {
    const found = Array.isArray(given) ? given.length : quote(given ?? 0);
    const wanted = `${count} byte${count === 1 ? '' : 's'}`;
    throw new InputError(`"${key}" must list ${wanted}, one for each ${group} positions, not ${found}.`);
  }
  const bytes = given.map((text) => {
    if (typeof text === 'string' && /^(0x)?[\da-f]{1,2}$/i.test(text.trim()))
      return Number.parseInt(text, 16);
    throw new InputError(`"${key}": ${quote(text)} is not a byte of hex digits.`);
  });
  for (let i = 0; i < words.length; i++)
    words[i] = scaledWord(words[i] as number, bytes[Math.floor(i / group)]);
}

export function parseKept(given: unknown, k: number): number[] | undefined {
  if (given === undefined) return undefined;
  if (typeof given === 'string' && given.length === k && /^[01]*$/.test(given))
    return Array.from(given, Number);
  throw new InputError(
    `"kept" must be text with a 0 or 1 for each of the ${k} positions, not ${quote(given)}.`,
  );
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
  const formats = formatsOfRow(row);
  if (!Array.isArray(a) || !Array.isArray(b)) throw new InputError('"a" and "b" must be lists of hex words.');
  const full = allocateBatch(formats, checkLengths(a.length, b.length), 1);
  for (const [side, texts] of [
    ['a', a],
    ['b', b],
  ] as const) {
    const element = elementFormat(formats[side]);
    at(`"${side}"`, () => {
      for (let i = 0; i < full.k; i++) full[side][i] = parseHex(element, texts[i]);
    });
    if (formats.a.scale) addScales(full[side], `s${side}`, row[`s${side}`], groupOf(formats));
  }
  full.c[0] = at('"c"', () => parseHex(formats.out, row.c));
  const inputs = formats.sparse ? closeUp(formats, full, parseKept(row.kept, full.k)) : full;
  return { model, formats, inputs, d: at('"d"', () => parseHex(formats.out, row.d)) };
}

/** The k of an inner product with operands of these lengths. */
export function checkLengths(a: number, b: number): number {
  if (a !== b) throw new InputError(`a has ${a} values and b has ${b}. They must be equally long.`);
  if (!(a >= 1 && a <= LIMITS.k))
    throw new InputError(`a and b must have from 1 to ${LIMITS.k} values, not ${a}.`);
  return a;
}
