// A vector row as exact text, and as the flags of the dot command.
import { elementFormat, type Format } from '../arithmetic/formats/format.js';
import { formatNames } from '../arithmetic/formats/formats.js';
import { formatValue } from '../arithmetic/formats/literal.js';
import { decodeScale } from '../arithmetic/formats/scale.js';
import { keptPositions } from '../arithmetic/formats/sparse.js';
import { decode, parseHex } from '../arithmetic/formats/words.js';
import { formatsOfRow, type VectorRow } from './vector-row.js';

export interface RowValues {
  a: string[];
  b: string[];
  c: string;
  /** In a block-scaled format, one for each group. a and b are then the elements. */
  scaleA?: string[];
  scaleB?: string[];
}

export function valuesOfRow(row: VectorRow): RowValues {
  const { a, b, out } = formatsOfRow(row);
  const texts = (format: Format, words: string[]): string[] =>
    words.map((hex) => formatValue(decode(elementFormat(format), parseHex(elementFormat(format), hex))));
  const { scale } = a;
  const scales = (bytes: string[] = []): string[] =>
    bytes.map((hex) => formatValue(scale ? decodeScale(scale.name, Number.parseInt(hex, 16)) : 1));
  return {
    a: texts(a, row.a),
    b: texts(b, row.b),
    c: texts(out, [row.c])[0],
    ...(scale && { scaleA: scales(row.sa), scaleB: scales(row.sb) }),
  };
}

/** A sparse row's `kept`, unless it is what would be assumed. */
export function unusualKept(row: VectorRow): string | undefined {
  if (row.kept === undefined) return undefined;
  const formats = formatsOfRow(row);
  const words = row.a.map((hex) => parseHex(elementFormat(formats.a), hex) as number);
  return keptPositions(formats, words).join('') === row.kept ? undefined : row.kept;
}

/** The formats and operands of a row, as words of a command line. */
export function flagsOfRow(row: VectorRow): string[] {
  const { in: input, out, sparse, scaleKind, group } = formatNames(formatsOfRow(row));
  const { a, b, c, scaleA, scaleB } = valuesOfRow(row);
  const flags = {
    in: input,
    out: out === 'fp16' ? out : undefined,
    'scale-kind': scaleKind,
    group,
    kept: unusualKept(row),
    a,
    'scale-a': scaleA,
    b,
    'scale-b': scaleB,
    c,
  };
  const words = Object.entries(flags).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, String(value)],
  );
  return sparse ? ['--sparse', ...words] : words;
}
