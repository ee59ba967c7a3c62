// How marked elements lie in a matrix, in words and as a coarse map.
import type { Shape } from '../../data/matrix/matrix.js';

/** 1 for each marked element, in row order. The matrices of a stack lie one below another. */
export interface Marks extends Shape {
  readonly data: Uint8Array;
}

const TILE_SIDES = [256, 128, 64, 32, 16, 8];
const MOST_LISTED = 6;

const gcd = (x: number, y: number): number => (y === 0 ? x : gcd(y, x % y));
const strideOf = (places: ArrayLike<number>): number =>
  Array.from(places).reduce((stride, place) => gcd(place - places[0], stride), 0);

/** Rising `lines`, out of `length` rows or columns. Nothing if they are about all, or follow no rule. */
function describeLines(noun: string, lines: readonly number[], length: number): string | undefined {
  const [first, last, count] = [lines[0], lines[lines.length - 1], lines.length];
  if (count === length) return undefined;
  if (last - first + 1 === count) {
    const end = last === length - 1 ? 'last' : first === 0 ? 'first' : undefined;
    if (count === 1) return end ? `the ${end} ${noun}` : `${noun} ${first}`;
    return `${noun}s ${first} to ${last}${end ? ` (the ${end} ${count})` : ''}`;
  }
  const stride = strideOf(lines);
  if (stride > 1 && count > 2 && 2 * count > (last - first) / stride)
    return `${noun}s at a stride of ${stride}, from ${first} to ${last}`;
  for (const period of TILE_SIDES.toReversed().filter((side) => 2 * side <= length)) {
    const phases = [...new Set(lines.map((line) => line % period))].sort((x, y) => x - y);
    const isPeriodic = 2 * phases.length <= period && count > 0.75 * phases.length * (length / period);
    const within = isPeriodic && describeLines(noun, phases, period);
    if (within) return `${within} of every ${period}`;
  }
  return count <= MOST_LISTED && 2 * count <= length ? `${noun}s ${lines.join(', ')}` : undefined;
}

function describeTiles({ rows, cols }: Shape, places: Uint32Array): string | undefined {
  const shapes = TILE_SIDES.flatMap((height) => TILE_SIDES.map((width) => [height, width]));
  for (const [height, width] of shapes.sort((x, y) => y[0] * y[1] - x[0] * x[1])) {
    if (height > rows || width > cols) continue;
    const across = Math.ceil(cols / width);
    const hit = new Uint8Array(across * Math.ceil(rows / height));
    for (const place of places)
      hit[Math.floor(place / cols / height) * across + Math.floor((place % cols) / width)] = 1;
    const tiles = hit.reduce((sum, mark) => sum + mark, 0);
    if (tiles < hit.length && places.length > 0.6 * tiles * height * width)
      return `in ${tiles} tiles of ${height}×${width}`;
  }
  return undefined;
}

/** `places` are the rising indices of the marked elements. */
function describePlaces(shape: Shape, places: Uint32Array): string {
  const { rows, cols } = shape;
  if (places.length === 1) return `at row ${Math.floor(places[0] / cols)}, column ${places[0] % cols}`;
  const [perRow, perCol] = [new Uint32Array(rows), new Uint32Array(cols)];
  for (const place of places) {
    perRow[Math.floor(place / cols)]++;
    perCol[place % cols]++;
  }
  const linesWith = (counts: Uint32Array, least: number): number[] =>
    [...counts.keys()].filter((i) => counts[i] >= least);
  const [down, across] = [linesWith(perRow, 1), linesWith(perCol, 1)];
  const lines = [describeLines('row', down, rows), describeLines('column', across, cols)].filter(Boolean);
  const isGrid = places.length >= 0.6 * down.length * across.length;
  const isTile = lines.length === 2 && [down, across].every((own) => own.length > 1 && strideOf(own) === 1);
  if (isGrid && lines.length > 0)
    return `in ${isTile ? `a ${down.length}×${across.length} tile: ` : ''}${lines.join(', ')}`;

  const [fullRows, fullCols] = [linesWith(perRow, 0.6 * cols), linesWith(perCol, 0.6 * rows)];
  if (fullRows.length > 0 && fullCols.length > 0) {
    const edges = [describeLines('row', fullRows, rows), describeLines('column', fullCols, cols)];
    const [inRows, inCols] = [new Set(fullRows), new Set(fullCols)];
    const isCovered = places.every(
      (place) => inRows.has(Math.floor(place / cols)) || inCols.has(place % cols),
    );
    if (isCovered && edges.every(Boolean)) return `in ${edges.join(' and in ')}`;
  }
  if (places.length > 2 && places.every((place) => Math.floor(place / cols) === place % cols))
    return 'on the diagonal';
  const stride = places.length > 3 ? strideOf(places) : 1;
  if (stride > 1 && 2 * places.length > (places[places.length - 1] - places[0]) / stride)
    return `at a stride of ${stride} elements, in row order`;
  const tiles = describeTiles(shape, places);
  if (tiles) return tiles;
  if (places.length > 0.5 * rows * cols) return 'all over D';
  return lines.length > 0 && places.length > MOST_LISTED
    ? `within ${lines.join(', ')}`
    : 'scattered, with no pattern';
}

export function placesMarked({ data }: Marks): Uint32Array {
  const places = new Uint32Array(data.reduce((sum, mark) => sum + mark, 0));
  for (let i = 0, next = 0; next < places.length; i++) if (data[i]) places[next++] = i;
  return places;
}

/** A phrase that follows "they lie". `item` is the shape of one matrix of the stack. */
export function describePattern(marks: Marks, item: Shape): string {
  const places = placesMarked(marks);
  const [size, count] = [item.rows * item.cols, marks.rows / item.rows];
  if (count === 1) return describePlaces(item, places);
  const items = [...new Set(places.map((place) => Math.floor(place / size)))];
  const folded = new Uint8Array(size);
  for (const place of places) folded[place % size] = 1;
  const which = describeLines('product', items, count) ?? `${items.length} products`;
  return `${describePlaces(item, placesMarked({ ...item, data: folded }))}, in ${which} of the stack`;
}

export interface MatchMap extends Shape {
  /** The rows and columns of D in one cell. Cells at the edges may have fewer. */
  readonly cell: Shape;
  /** For each cell in row order, its elements that are suspects, and those that the closest schedule misses. */
  readonly suspects: number[];
  readonly mismatches: number[];
}

const MAP = { rows: 16, cols: 64 };

export function mapOf(suspects: Marks, mismatches: Marks): MatchMap {
  const cell = { rows: Math.ceil(suspects.rows / MAP.rows), cols: Math.ceil(suspects.cols / MAP.cols) };
  const [rows, cols] = [Math.ceil(suspects.rows / cell.rows), Math.ceil(suspects.cols / cell.cols)];
  const countsOf = (marks: Marks): number[] => {
    const counts = new Array(rows * cols).fill(0);
    for (const place of placesMarked(marks)) {
      counts[
        Math.floor(place / marks.cols / cell.rows) * cols + Math.floor((place % marks.cols) / cell.cols)
      ]++;
    }
    return counts;
  };
  return { rows, cols, cell, suspects: countsOf(suspects), mismatches: countsOf(mismatches) };
}
