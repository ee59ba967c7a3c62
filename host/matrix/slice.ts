// NumPy's basic indexing, as in FILE:NAME[3,0:128].
import { InputError, quote } from '../../src/base/errors.js';

interface Range {
  readonly start?: number;
  readonly stop?: number;
  readonly step: number;
}

type Index = number | Range | '...';

/** What a slice takes of one dimension: `count` places from `start`, which go down if `step` is negative. */
export interface Span {
  readonly start: number;
  readonly count: number;
  readonly step: number;
  /** A lone index takes its dimension out of the shape. */
  readonly isDropped?: boolean;
}

const ALL: Range = { step: 1 };

function parseIndex(text: string): Index {
  if (text === '...' || text === '…') return '...';
  const parts = text.split(':').map((part) => part.trim().replace('−', '-'));
  if (text === '' || parts.length > 3 || !parts.every((part) => /^(?:[-+]?\d+)?$/.test(part))) {
    throw new InputError(
      `${quote(text)} is no index. Write a slice as in NumPy: [3,0:128], [-1,::2] or [...,4:].`,
    );
  }
  const most = Number.MAX_SAFE_INTEGER;
  const [start, stop, step = 1] = parts.map((part) =>
    part === '' ? undefined : Math.max(-most, Math.min(Number(part), most)),
  );
  if (step === 0) throw new InputError(`The step of ${quote(text)} is 0. Give another, or leave it out.`);
  return parts.length === 1 ? (start as number) : { start, stop, step };
}

/** Where there is no comma, spaces part the indices: PowerShell passes [:,3] as [: 3]. */
function parseSlice(text: string): Index[] {
  const items = text.trim().split(text.includes(',') ? ',' : /\s+/);
  if (items.length > 1 && items.at(-1) === '') items.pop();
  return items.map((item) => parseIndex(item.trim()));
}

/** As Python's slice.indices: an end beyond the array is moved to its edge. */
function spanOf({ start, stop, step }: Range, side: number): Span {
  const [low, high] = step > 0 ? [0, side] : [-1, side - 1];
  const placeOf = (end: number | undefined, open: number): number =>
    end === undefined ? open : Math.max(low, Math.min(end < 0 ? end + side : end, high));
  const [from, to] = [placeOf(start, step > 0 ? low : high), placeOf(stop, step > 0 ? high : low)];
  return { start: from, count: Math.max(Math.ceil((to - from) / step), 0), step };
}

/** What `slice`, the text between the brackets, takes of each dimension. */
export function spansOf(shape: readonly number[], slice = '...'): Span[] {
  const given = parseSlice(slice);
  const named = given.filter((index) => index !== '...');
  const array = shape.length === 0 ? 'a single number' : shape.slice(0, 8).join('×');
  if (given.length - named.length > 1) throw new InputError('A slice may have only one "...".');
  if (named.length > shape.length) {
    throw new InputError(
      `The slice has too many indices (${named.length}) for the array, which is ${array}.`,
    );
  }
  const gap = given.includes('...') ? given.indexOf('...') : given.length;
  named.splice(gap, 0, ...shape.slice(named.length).map(() => ALL));
  return named.map((index, axis) => {
    const side = shape[axis];
    if (typeof index !== 'number') return spanOf(index, side);
    if (index < -side || index >= side) {
      throw new InputError(
        `Index ${index} is outside dimension ${axis} of the array, which is ${array}. Both count from 0.`,
      );
    }
    return { start: index < 0 ? index + side : index, count: 1, step: 1, isDropped: true };
  });
}
