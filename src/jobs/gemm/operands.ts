// A problem's matrices, rounded to a unit's formats.
import type { Format, Formats } from '../../arithmetic/formats/format.js';
import { noRounding, type RoundingCounts } from '../../arithmetic/formats/quantise.js';
import { defaultRounding, type InputRounding } from '../../arithmetic/formats/round.js';
import type { Words } from '../../arithmetic/formats/words.js';
import { InputError } from '../../base/errors.js';
import type { Pausing } from '../../base/pausing.js';
import { pick, type Region, spreadRegion, takeRegion, type View } from '../../data/matrix/matrix.js';
import { pack, type WordMatrix } from '../../data/matrix/pack.js';
import { type Elements, floatsOf } from './accumulator.js';
import { isUnbroken, placeOf, placesOf, type Strand } from './order.js';
import type { Problem } from './problem.js';
import type { Scales } from './scales.js';
import type { CheckedSchedule } from './schedule.js';

/** AB + C in bit patterns. Without c, it is zero. */
export interface Operands {
  readonly a: WordMatrix;
  readonly b: WordMatrix;
  /** As large as D, or one row or column of it. */
  readonly c?: WordMatrix;
  readonly scales?: Scales;
}

export interface OperandCounts {
  a: RoundingCounts;
  b: RoundingCounts;
  c?: RoundingCounts;
}

/** βC is rounded to nearest even. A matrix that several problems share is rounded, and counted, once. */
export function* packOperands(
  problems: readonly Problem[],
  formats: Formats,
  { inputRounding, epilogue }: Pick<CheckedSchedule, 'inputRounding' | 'epilogue'>,
): Pausing<{ items: Operands[]; counts: OperandCounts }> {
  const counts: OperandCounts = {
    a: noRounding(),
    b: noRounding(),
    ...(problems[0].c && { c: noRounding() }),
  };
  const done = new Map<View, WordMatrix>();
  function* packOne(
    name: keyof OperandCounts,
    view: View,
    format: Format,
    mode: InputRounding | undefined,
    factor: number,
  ): Pausing<WordMatrix> {
    try {
      const rounding = mode ?? defaultRounding(format);
      const packed =
        done.get(view) ?? (yield* pack(view, format, rounding, epilogue ? 1 : factor, counts[name]));
      done.set(view, packed);
      return packed;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${name.toUpperCase()} holds a NaN, but ${error.message}`);
    }
  }
  const items: Operands[] = [];
  for (const { a, b, c, alpha, beta, scales } of problems) {
    items.push({
      a: yield* packOne('a', a, formats.a, inputRounding, alpha),
      b: yield* packOne('b', b, formats.b, inputRounding, 1),
      c: c && (yield* packOne('c', c, formats.out, 'rne', beta)),
      scales,
    });
  }
  return { items, counts };
}

/** What the unit received, as a problem whose exact result the product approximates. */
export function roundedProblem(operands: Operands, { epilogue }: Pick<CheckedSchedule, 'epilogue'>): Problem {
  return { ...operands, alpha: 1, beta: 1, ...epilogue };
}

const span = (from: number, length: number): Int32Array => Int32Array.from({ length }, (_, i) => from + i);

/** The words of A and B that a tile of D takes from a stretch of a strand. */
export function takeFactors(
  { a, b }: Operands,
  { top, left, rows, cols }: Region,
  strand: Strand,
  from: number,
  to: number,
): { k: number; a: Words; b: Words } {
  const k = to - from;
  if (isUnbroken(strand, from, to)) {
    const first = placeOf(strand, from);
    return {
      k,
      a: takeRegion(a, { top, left: first, rows, cols: k }),
      b: takeRegion(b, { top: first, left, rows: k, cols }),
    };
  }
  const places = placesOf(strand, from, to);
  return { k, a: pick(a, span(top, rows), places).data, b: pick(b, places, span(left, cols)).data };
}

export function takeAddends({ c }: Operands, tile: Region): Words | undefined {
  return c && spreadRegion(c, tile, (own) => takeRegion(c, own));
}

/** A tile's elements, in row order, for an accumulator. */
export function elementsOf(operands: Operands, tile: Region): Elements {
  const { c, scales } = operands;
  const count = tile.rows * tile.cols;
  const scaled = scales && {
    scales,
    rows: span(0, count).map((i) => tile.top + Math.floor(i / tile.cols)),
    cols: span(0, count).map((i) => tile.left + (i % tile.cols)),
  };
  return { count, c: c && floatsOf(c.format, takeAddends(operands, tile) as Words), scaled };
}
