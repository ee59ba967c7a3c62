// A problem's matrices, rounded to a unit's formats.
import type { Batch } from '../../arithmetic/formats/batch.js';
import type { Format, Formats } from '../../arithmetic/formats/format.js';
import { noRounding, type RoundingCounts } from '../../arithmetic/formats/quantise.js';
import { defaultRounding, type InputRounding } from '../../arithmetic/formats/round.js';
import { allocateWords, type Words } from '../../arithmetic/formats/words.js';
import { InputError } from '../../base/errors.js';
import type { Pausing } from '../../base/pausing.js';
import { pick, type Region, spreadRegion, takeRegion, type View } from '../../data/matrix/matrix.js';
import { pack, type WordMatrix } from '../../data/matrix/pack.js';
import { type Elements, floatsOf } from './accumulator.js';
import { isUnbroken, placeOf, placesOf, type Run, type Strand } from './order.js';
import type { Problem } from './problem.js';
import type { Scales } from './scales.js';
import { type CheckedSchedule, startsFromC } from './schedule.js';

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

/** How one matrix is to be rounded, and where that is counted. */
export interface Packing {
  readonly name: keyof OperandCounts;
  readonly view: View;
  readonly format: Format;
  readonly rounding: InputRounding;
  readonly scale: number;
  readonly counts: RoundingCounts;
}

export type Preparation = Pick<CheckedSchedule, 'inputRounding' | 'epilogue'>;

export interface PackedOperands {
  items: Operands[];
  counts: OperandCounts;
}

/**
 * The matrices to round, and a way to put them together afterwards. βC is rounded to nearest even. A matrix that
 * several problems share is rounded, and counted, once.
 */
export function planPacking(
  problems: readonly Problem[],
  formats: Formats,
  { inputRounding, epilogue }: Preparation,
): { packings: Packing[]; assemble(packed: readonly WordMatrix[]): PackedOperands } {
  const all = { a: noRounding(), b: noRounding(), c: noRounding() };
  const packings: Packing[] = [];
  const places = new Map<View, number>();
  const plan = (name: Packing['name'], view: View, format: Format, factor: number): void => {
    if (places.has(view)) return;
    places.set(view, packings.length);
    const rounding = name === 'c' ? 'rne' : (inputRounding ?? defaultRounding(format));
    packings.push({ name, view, format, rounding, scale: epilogue ? 1 : factor, counts: all[name] });
  };
  for (const { a, b, c, alpha, beta } of problems) {
    plan('a', a, formats.a, alpha);
    plan('b', b, formats.b, 1);
    if (c) plan('c', c, formats.out, beta);
  }
  return {
    packings,
    assemble(packed) {
      const of = (view: View): WordMatrix => packed[places.get(view) as number];
      const items = problems.map(({ a, b, c, scales }) => ({ a: of(a), b: of(b), c: c && of(c), scales }));
      return { items, counts: problems[0].c ? all : { a: all.a, b: all.b } };
    },
  };
}

/** Rounding refuses only a NaN. This says where it was. A failure to read the matrix has a `cause`. */
export function blame({ name }: Packing, error: unknown): unknown {
  if (!(error instanceof InputError) || error.cause !== undefined) return error;
  return new InputError(`${name.toUpperCase()} holds a NaN, but ${error.message}`);
}

export function* packOperands(
  problems: readonly Problem[],
  formats: Formats,
  preparation: Preparation,
): Pausing<PackedOperands> {
  const { packings, assemble } = planPacking(problems, formats, preparation);
  const packed: WordMatrix[] = [];
  for (const packing of packings) {
    const { view, format, rounding, scale, counts } = packing;
    try {
      packed.push(yield* pack(view, format, rounding, scale, counts));
    } catch (error) {
      throw blame(packing, error);
    }
  }
  return assemble(packed);
}

/** What the unit received, as a problem whose exact result the product approximates. */
export function roundedProblem(operands: Operands, { epilogue }: Pick<CheckedSchedule, 'epilogue'>): Problem {
  return { ...operands, alpha: 1, beta: 1, ...epilogue };
}

const span = (from: number, length: number): Int32Array => Int32Array.from({ length }, (_, i) => from + i);

/** The words of A and B that a tile of D takes from a stretch of a strand. They may overwrite those `spent`. */
export function takeFactors(
  { a, b }: Operands,
  { top, left, rows, cols }: Region,
  strand: Strand,
  from: number,
  to: number,
  spent?: { a: Words; b: Words },
): { k: number; a: Words; b: Words } {
  const k = to - from;
  if (isUnbroken(strand, from, to)) {
    const first = placeOf(strand, from);
    return {
      k,
      a: takeRegion(a, { top, left: first, rows, cols: k }, spent?.a),
      b: takeRegion(b, { top: first, left, rows: k, cols }, spent?.b),
    };
  }
  const places = placesOf(strand, from, to);
  return { k, a: pick(a, span(top, rows), places).data, b: pick(b, places, span(left, cols)).data };
}

export function takeAddends({ c }: Operands, tile: Region): Words | undefined {
  return c && spreadRegion(c, tile, (own) => takeRegion(c, own));
}

/** One run of one element, as a batch of one. */
export function takeRun(
  { out }: Formats,
  operands: Operands,
  schedule: CheckedSchedule,
  element: Region,
  run: Run,
): Batch {
  const c = startsFromC(schedule, run) ? takeAddends(operands, element) : undefined;
  return { ...takeFactors(operands, element, run.strand, run.from, run.to), c: c ?? allocateWords(out, 1) };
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
