// A schedule is what a library does around the unit: promotion, split-k, and α and β after the product.
// All of it is IEEE arithmetic to nearest even, in fp32 (fp64 for fp64).
import type { Format } from '../../arithmetic/formats/format.js';
import { FORMATS } from '../../arithmetic/formats/format.js';
import { roundTo } from '../../arithmetic/formats/round.js';
import { decodeAll, encodeAll, type Words } from '../../arithmetic/formats/words.js';
import { fusedMultiplyAdd } from '../../arithmetic/reference/fused.js';

export interface Schedule {
  /** Products between two promotions to the accumulator. */
  readonly promote?: number;
  /** Parts of k that are summed apart. */
  readonly splitK?: number;
  /** α and β, when they come after the product. */
  readonly epilogue?: { readonly alpha: number; readonly beta: number };
}

/** A stretch of k that the unit sums without a break. */
export interface Run {
  readonly from: number;
  readonly to: number;
  /** Whether it starts from the c that the schedule starts from, and not from zero. */
  readonly takesC: boolean;
  readonly endsPart: boolean;
}

export function* runsOf({ promote, splitK = 1 }: Schedule, k: number): Generator<Run> {
  const partLength = Math.ceil(k / splitK);
  for (let start = 0; start < k; start += partLength) {
    const end = Math.min(start + partLength, k);
    for (let from = start; from < end; from += promote ?? partLength) {
      const to = Math.min(from + (promote ?? partLength), end);
      yield { from, to, takesC: from === 0 && promote === undefined, endsPart: to === end };
    }
  }
}

export function isPlain({ promote, splitK = 1, epilogue }: Schedule): boolean {
  return promote === undefined && splitK === 1 && epilogue === undefined;
}

export type Floats = Float32Array | Float64Array;

/** The values of output words. fp32 and fp64 share the words' memory. */
export function floatsOf(out: Format, words: Words): Floats {
  if (out.width < 32) return new Float32Array(decodeAll(out, words));
  const Kind = out.width === 64 ? Float64Array : Float32Array;
  return new Kind(words.buffer as ArrayBuffer, words.byteOffset, words.length);
}

/** Storing rounds. A sum of two fp32 values rounds alike through binary64. */
function addInto(sum: Floats | undefined, terms: Floats): Floats {
  if (sum === undefined) return terms;
  for (let i = 0; i < sum.length; i++) sum[i] += terms[i];
  return sum;
}

function fusedMultiplyAdd32(a: number, b: number, c: number): number {
  // The product is exact. The sum rounds twice, which matters only right beside a tie of fp32.
  const sum = a * b + c;
  const result = Math.fround(sum * (1 - Number.EPSILON));
  return result === Math.fround(sum * (1 + Number.EPSILON))
    ? result
    : fusedMultiplyAdd(FORMATS.fp32, a, b, c, 'rne');
}

/** Gathers the results of one tile's runs into its d. */
export class Accumulator {
  private readonly schedule: Schedule;
  private readonly out: Format;
  private readonly c: Words | undefined;
  private part: Floats | undefined;
  private total: Floats | undefined;

  constructor(schedule: Schedule, out: Format, c: Words | undefined) {
    this.schedule = schedule;
    this.out = out;
    this.c = c;
    if (c && schedule.promote !== undefined && !schedule.epilogue) this.part = floatsOf(out, c.slice());
  }

  /** Takes over `result`. */
  add(run: Run, result: Words): void {
    this.part = addInto(this.part, floatsOf(this.out, result));
    if (!run.endsPart) return;
    this.total = addInto(this.total, this.part);
    this.part = undefined;
  }

  finish(): Words {
    const { out, schedule } = this;
    const total = this.total as Floats;
    if (schedule.epilogue) this.applyEpilogue(total, schedule.epilogue);
    return encodeAll(out, out.width < 32 ? total.map((value) => roundTo(out, value, 'rne')) : total);
  }

  private applyEpilogue(total: Floats, { alpha, beta }: { alpha: number; beta: number }): void {
    const isWide = this.out.width === 64;
    const c = this.c && floatsOf(this.out, this.c);
    const [alpha32, beta32] = [Math.fround(alpha), Math.fround(beta)];
    for (let i = 0; i < total.length; i++) {
      if (c === undefined) total[i] *= isWide ? alpha : alpha32;
      else if (isWide) total[i] = fusedMultiplyAdd(this.out, alpha, total[i], beta * c[i], 'rne');
      else total[i] = fusedMultiplyAdd32(alpha32, total[i], Math.fround(beta32 * c[i]));
    }
  }
}
