// What a schedule does with the unit's results: promotion, the sum of slices and of parts, scales, and the store.
// All of it is IEEE arithmetic to nearest even, in fp32 (fp64 for fp64).
import { FORMATS, type Format } from '../../arithmetic/formats/format.js';
import { noRounding } from '../../arithmetic/formats/quantise.js';
import { quantiseQuickly } from '../../arithmetic/formats/quantise-quickly.js';
import { roundTo } from '../../arithmetic/formats/round.js';
import { decodeAll, encodeAll, type Words } from '../../arithmetic/formats/words.js';
import { fusedMultiplyAdd } from '../../arithmetic/reference/ieee.js';
import { ENDS, placeOf, type Run } from './order.js';
import { type Scales, scaleAt } from './scales.js';
import type { CheckedSchedule } from './schedule.js';

export type Floats = Float32Array | Float64Array;

/** The elements of D that are summed side by side. */
export interface Elements {
  readonly count: number;
  readonly c?: Floats;
  /** With each element's row and column. */
  readonly scaled?: {
    readonly scales: Scales;
    readonly rows: ArrayLike<number>;
    readonly cols: ArrayLike<number>;
  };
}

/** The values of words. fp32 and fp64 share the words' memory. */
export function floatsOf(format: Format, words: Words): Floats {
  if (format.width < 32) return new Float32Array(decodeAll(format, words));
  const Kind = format.width === 64 ? Float64Array : Float32Array;
  return new Kind(words.buffer as ArrayBuffer, words.byteOffset, words.length);
}

/** fp8 saturates, even from Inf. */
function clamped({ width, maxValue }: Format, value: number): number {
  return width === 8 ? Math.min(Math.max(value, -maxValue), maxValue) : value;
}

export function stored(format: Format, value: number): number {
  return roundTo(format, clamped(format, value), 'rne');
}

export function storedWords(format: Format, sums: Floats): Words {
  if (format.width === 64) return encodeAll(format, sums);
  const values = new Float64Array(sums);
  if (format.width === 8) for (let i = 0; i < values.length; i++) values[i] = clamped(format, values[i]);
  return quantiseQuickly(format, values, 'rne', noRounding());
}

function fusedMultiplyAdd32(a: number, b: number, c: number): number {
  // The product is exact. The sum rounds twice, which matters only right beside a tie of fp32.
  const sum = a * b + c;
  const result = Math.fround(sum * (1 - Number.EPSILON));
  return result === Math.fround(sum * (1 + Number.EPSILON))
    ? result
    : fusedMultiplyAdd(FORMATS.fp32, a, b, c, 'rne');
}

const fusedMultiplyAdd64 = (a: number, b: number, c: number): number =>
  fusedMultiplyAdd(FORMATS.fp64, a, b, c, 'rne');

/** Gathers the results of the runs, given in the order of `runsOf`. */
export class Accumulator {
  private readonly schedule: CheckedSchedule;
  private readonly elements: Elements;
  private readonly round: (value: number) => number;
  private readonly fuse: (a: number, b: number, c: number) => number;
  /** The sums of the present strand, part and term, and the total, one after another. Writing one rounds it. */
  private readonly sums: Floats;

  constructor(schedule: CheckedSchedule, elements: Elements) {
    const isWide = schedule.store.width === 64;
    this.schedule = schedule;
    this.elements = elements;
    this.round = isWide ? Number : Math.fround;
    this.fuse = isWide ? fusedMultiplyAdd64 : fusedMultiplyAdd32;
    // Adding to -0 changes nothing, not even the sign of a zero.
    this.sums = new (isWide ? Float64Array : Float32Array)(4 * elements.count).fill(-0);
  }

  /** `results` has the unit's sums from `offset` on. */
  add(run: Run, results: Floats, offset = 0): void {
    const { sums, schedule } = this;
    const { count, c, scaled } = this.elements;
    if (c && run.isFirst && schedule.promote !== undefined && !schedule.epilogue) sums.set(c);
    if (scaled?.scales.runLength === undefined) {
      for (let i = 0; i < count; i++) sums[i] += results[offset + i];
    } else {
      const { scales, rows, cols } = scaled;
      const place = placeOf(run.strand, run.from);
      for (let i = 0; i < count; i++) {
        const scale = scaleAt(scales, scales.a, rows[i], place) * scaleAt(scales, scales.b, cols[i], place);
        sums[i] = this.fuse(this.round(scale), results[offset + i], sums[i]);
      }
    }
    if (run.ends >= ENDS.strand) this.carry(0);
    if (run.ends >= ENDS.part) {
      if (schedule.reduce === 'partials' && run.isSplit) this.store(1);
      this.carry(1);
    }
    if (run.ends >= ENDS.term) {
      this.carry(2);
      if (schedule.reduce === 'serial' && run.isSplit) this.store(3);
    }
  }

  /** The sums just before the last store. */
  finish(): Floats {
    const { epilogue, scaleD } = this.schedule;
    const total = this.sums.subarray(3 * this.elements.count);
    if (epilogue) this.applyEpilogue(total, this.round(epilogue.alpha), this.round(epilogue.beta));
    if (scaleD !== undefined) for (let i = 0; i < total.length; i++) total[i] *= scaleD;
    return total;
  }

  /** Adds one level's sums to the next, and empties it. A sum of two fp32 values rounds alike through binary64. */
  private carry(level: number): void {
    const { sums } = this;
    const { count } = this.elements;
    for (let i = level * count, end = i + count; i < end; i++) {
      sums[i + count] += sums[i];
      sums[i] = -0;
    }
  }

  private store(level: number): void {
    const { sums } = this;
    const { count } = this.elements;
    for (let i = level * count, end = i + count; i < end; i++) sums[i] = stored(this.schedule.store, sums[i]);
  }

  private applyEpilogue(total: Floats, alpha: number, beta: number): void {
    const { round, fuse } = this;
    const { c, scaled } = this.elements;
    for (let i = 0; i < total.length; i++) {
      if (scaled === undefined || scaled.scales.runLength !== undefined) {
        total[i] = fuse(alpha, total[i], c ? round(beta * c[i]) : 0);
      } else {
        // As in PyTorch's kernel for row-wise scales: A's scale first, then B's.
        const { scales, rows, cols } = scaled;
        total[i] = fuse(
          scales.b.data[cols[i]],
          round(scales.a.data[rows[i]] * total[i]),
          c ? round(beta * c[i]) : -0,
        );
      }
    }
  }
}
