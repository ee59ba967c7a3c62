// The order in which a schedule sums the k products of an element.
//
//   k is cut into tiles, and the tiles are dealt to parts.
//   Each part has one strand for every slice: the products that go to one accumulator.
//   A strand is cut into runs by promotion. The unit sums a run without a break.

export const SPLIT_LAYOUTS = ['contiguous', 'interleaved'] as const;
export const REDUCTIONS = ['fp32', 'serial', 'partials', 'pairwise'] as const;

export interface Order {
  readonly promote?: number;
  readonly splitK: number;
  readonly kTile: number;
  readonly splitLayout: (typeof SPLIT_LAYOUTS)[number];
  readonly slices: number;
  readonly reduce: (typeof REDUCTIONS)[number];
}

export const ONE_RUN: Order = { splitK: 1, kTile: 1, splitLayout: 'contiguous', slices: 1, reduce: 'fp32' };

/** `length` places along k: stripes of `stripe` places, one in every `period`, from `start`. */
export interface Strand {
  readonly start: number;
  readonly stripe: number;
  readonly period: number;
  readonly length: number;
}

/** The last sum that a run completes. Each includes those before it. A term is a part, or a pairwise pair of them. */
export const ENDS = { run: 0, strand: 1, part: 2, term: 3 } as const;

export interface Run {
  readonly strand: Strand;
  /** Counted along the strand. */
  readonly from: number;
  readonly to: number;
  readonly part: number;
  /** Whether the product's c goes here, if it goes before the products. */
  readonly isFirst: boolean;
  /** Whether there is another part. */
  readonly isSplit: boolean;
  readonly ends: number;
}

/** The place along k of a strand's product. */
export function placeOf({ start, stripe, period }: Strand, position: number): number {
  return start + Math.floor(position / stripe) * period + (position % stripe);
}

export function placesOf(strand: Strand, from: number, to: number): Int32Array {
  const places = new Int32Array(to - from);
  for (let i = 0; i < places.length; i++) places[i] = placeOf(strand, from + i);
  return places;
}

export function isUnbroken(strand: Strand, from: number, to: number): boolean {
  return placeOf(strand, to - 1) - placeOf(strand, from) === to - 1 - from;
}

function tilesPerPart({ kTile, splitK }: Order, k: number): number {
  return Math.ceil(Math.ceil(k / kTile) / splitK);
}

/** The parts that get any product. They are the first ones. */
export function partCount(order: Order, k: number): number {
  const tiles = Math.ceil(k / order.kTile);
  return order.splitLayout === 'interleaved'
    ? Math.min(order.splitK, tiles)
    : Math.ceil(tiles / tilesPerPart(order, k));
}

export function strandsOf(order: Order, k: number, part: number): Strand[] {
  const { kTile, splitK, slices } = order;
  const isInterleaved = order.splitLayout === 'interleaved';
  const partLength = tilesPerPart(order, k) * kTile;
  const first = part * (isInterleaved ? kTile : partLength);
  const end = isInterleaved ? k : Math.min(first + partLength, k);
  const [stripe, period] = [kTile / slices, isInterleaved ? splitK * kTile : kTile];
  const strands: Strand[] = [];
  for (let start = first; start < Math.min(first + kTile, end); start += stripe) {
    const periods = Math.floor((end - start) / period);
    const length = periods * stripe + Math.min(end - start - periods * period, stripe);
    const hasGaps = stripe < period && stripe < length;
    strands.push(
      hasGaps ? { start, stripe, period, length } : { start, stripe: length, period: length, length },
    );
  }
  return strands;
}

/** The parts of each term of the last sum, in its order. */
function* termsOf(order: Order, k: number): Generator<number[]> {
  const count = partCount(order, k);
  if (order.reduce !== 'pairwise' || order.splitK === 1) {
    for (let part = 0; part < count; part++) yield [part];
    return;
  }
  const [last, half] = [order.splitK - 1, Math.ceil(order.splitK / 2)];
  if (last < count) yield [last];
  for (let part = 0; part < Math.min(half, count); part++) {
    yield part + half < Math.min(last, count) ? [part, part + half] : [part];
  }
}

/** Every run, in an order in which one accumulator at each level is enough. The first of part 0 is the longest. */
export function* runsOf(order: Order, k: number): Generator<Run> {
  const isSplit = partCount(order, k) > 1;
  for (const parts of termsOf(order, k)) {
    for (const part of parts) {
      const strands = strandsOf(order, k, part);
      const partEnds = part === parts.at(-1) ? ENDS.term : ENDS.part;
      for (const strand of strands) {
        const strandEnds = strand === strands.at(-1) ? partEnds : ENDS.strand;
        const step = order.promote ?? strand.length;
        for (let from = 0; from < strand.length; from += step) {
          const to = Math.min(from + step, strand.length);
          const isFirst = strand.start === 0 && from === 0;
          yield {
            strand,
            from,
            to,
            part,
            isFirst,
            isSplit,
            ends: to === strand.length ? strandEnds : ENDS.run,
          };
        }
      }
    }
  }
}

export function longestRun(order: Order, k: number): number {
  return Math.min(strandsOf(order, k, 0)[0].length, order.promote ?? k);
}
