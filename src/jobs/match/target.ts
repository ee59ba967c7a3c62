// The result that is to be matched, the formats that it could be stored in, and small excerpts of its problem.

import { FORMATS, type Format } from '../../arithmetic/formats/format.js';
import { InputError } from '../../base/errors.js';
import type { Pausing } from '../../base/pausing.js';
import { itemCount, type Numbers, shapeText, type View } from '../../data/matrix/matrix.js';
import { CACHED_ELEMENTS } from '../../data/matrix/regions.js';
import { stored } from '../gemm/accumulator.js';
import { narrowProblem, spreadOver } from '../gemm/excerpt.js';
import { type Problem, type Problems, shapeOf } from '../gemm/problem.js';
import { STORES } from '../gemm/schedule.js';

/** An element is named by its index in `d`, which holds the products of a stack one after another. */
export interface Target extends Problems {
  readonly d: Numbers;
}

export interface Place {
  readonly item: number;
  readonly row: number;
  readonly col: number;
}

export function placeIn({ items }: Problems, index: number): Place {
  const { rows, cols } = shapeOf(items[0]);
  return { item: Math.floor(index / (rows * cols)), row: Math.floor(index / cols) % rows, col: index % cols };
}

export function checkShapeOfD({ items, batch }: Problems, d: View): void {
  const shape = { ...shapeOf(items[0]), batch };
  const sides = (of: Pick<View, 'batch'>): string => String(of.batch?.filter((side) => side > 1) ?? []);
  const isMatrix = d.rows === shape.rows && d.cols === shape.cols && sides(d) === sides(shape);
  // numpy.matmul drops the side of a vector.
  const lostSide = Math.min(shape.rows, shape.cols) === 1 && (d.vector || batch.length > 0);
  if (isMatrix || (lostSide && d.data.length === itemCount(shape) * shape.rows * shape.cols)) return;
  const hint = d.rows === shape.cols && d.cols === shape.rows ? ' It would fit transposed.' : '';
  throw new InputError(`D is ${shapeText(d)}, but the product is ${shapeText(shape)}.${hint}`);
}

/** The index of the first value that no store in `format` gives, or -1. */
export function* firstStranger(format: Format, d: Numbers): Pausing<number> {
  if (format.width === 64 || (format === FORMATS.fp32 && d instanceof Float32Array)) return -1;
  for (let i = 0; i < d.length; i++) {
    if (stored(format, d[i]) !== d[i] && !Number.isNaN(d[i])) return i;
    if (i % CACHED_ELEMENTS === 0) yield;
  }
  return -1;
}

/** The formats that hold every value, the widest first. */
export function* storesHolding(d: Numbers): Pausing<Format[]> {
  const stores: Format[] = [];
  for (const format of STORES) if ((yield* firstStranger(format, d)) < 0) stores.push(format);
  return stores;
}

/** Some rows of A and columns of B, as a problem of their own. */
export interface Excerpt {
  readonly problem: Problem;
  /** Of its elements in the whole, in row order. */
  readonly indices: readonly number[];
}

export function excerptOf(
  { items }: Problems,
  item: number,
  rows: readonly number[],
  cols: readonly number[],
): Excerpt {
  const { a, b } = items[item];
  const problem = narrowProblem(items[item], rows, cols);
  return { problem, indices: rows.flatMap((row) => cols.map((col) => (item * a.rows + row) * b.cols + col)) };
}

export function elementOf(problems: Problems, index: number): Excerpt {
  const { item, row, col } = placeIn(problems, index);
  return excerptOf(problems, item, [row], [col]);
}

/** Of some products of a stack, the first whose results vary at least half as much as any: another may be padding, which any schedule gives. */
function mostTellingItem({ items, d }: Target): number {
  const size = d.length / items.length;
  const places = spreadOver(size, 64);
  const some = spreadOver(items.length, 32);
  const variety = some.map((item) => new Set(places.map((place) => d[item * size + place])).size);
  return some[variety.findIndex((count) => 2 * count > Math.max(...variety))];
}

/** About `area` elements from all over one product. */
export function windowOf(target: Target, area: number): Excerpt {
  const { rows, cols } = shapeOf(target.items[0]);
  const width = Math.min(cols, Math.ceil(Math.max(Math.sqrt(area), area / rows)));
  const [down, across] = [spreadOver(rows, Math.ceil(area / width)), spreadOver(cols, width)];
  return excerptOf(target, mostTellingItem(target), down, across);
}
