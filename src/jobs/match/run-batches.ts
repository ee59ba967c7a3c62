// The runs of many cuts of one element, as the rows of a few batches.

import type { Batch } from '../../arithmetic/formats/batch.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import { allocateWords, type Words } from '../../arithmetic/formats/words.js';
import type { Floats } from '../gemm/accumulator.js';
import { type Accumulator, floatsOf } from '../gemm/accumulator.js';
import type { Operands } from '../gemm/operands.js';
import type { Order } from '../gemm/order.js';
import { placeOf, type Run, runsOf } from '../gemm/order.js';

/** The rows of a batch have one length, so a run is padded with zeros, which change no sum, by up to an eighth. */
function paddedLength({ from, to }: Run): number {
  const step = 1 << Math.max(28 - Math.clz32(to - from), 0);
  return (to - from + step - 1) & -step;
}

/** Below this, a loop beats a call of `set`. */
const SHORT_STRIPE = 64;

function copyRun({ strand, from, to }: Run, { a, b }: Operands, batch: Batch, row: number): void {
  const [readA, readB, writeA, writeB] = [a.data, b.data, batch.a, batch.b] as Uint32Array[];
  let [read, write] = [placeOf(strand, from), row * batch.k];
  let length = strand.stripe - (from % strand.stripe);
  for (let left = to - from; left > 0; left -= length, length = strand.stripe) {
    length = Math.min(length, left);
    if (length > SHORT_STRIPE) {
      writeA.set(readA.subarray(read, read + length), write);
      writeB.set(readB.subarray(read, read + length), write);
    } else {
      for (let i = 0; i < length; i++) {
        writeA[write + i] = readA[read + i];
        writeB[write + i] = readB[read + i];
      }
    }
    read += length + strand.period - strand.stripe;
    write += length;
  }
}

/** Memory for batches, used again and again: new arrays would spend a third of a search in the collector. */
export class BatchSpace {
  private buffer = new ArrayBuffer(0);
  private used = 0;

  /** All zeros, and good until the next `clear`. */
  take(like: Words, length: number): Words {
    const bytes = 8 * Math.ceil((length * like.BYTES_PER_ELEMENT) / 8);
    if (this.used + bytes > this.buffer.byteLength) {
      this.buffer = new ArrayBuffer(2 * (this.buffer.byteLength + bytes));
      this.used = 0;
    }
    const Kind = like.constructor as new (buffer: ArrayBuffer, offset: number, length: number) => Words;
    this.used += bytes;
    return new Kind(this.buffer, this.used - bytes, length);
  }

  clear(): void {
    new Uint8Array(this.buffer, 0, this.used).fill(0);
    this.used = 0;
  }
}

export class RunBatches {
  readonly batches: Batch[];
  private readonly formats: Formats;
  /** For each run, its batch and its row there. */
  private readonly batchOf: Int32Array;
  private readonly rowOf: Int32Array;

  /** `operands` are one row and one column. `startsFromC` says which runs do. */
  constructor(
    formats: Formats,
    operands: Operands,
    runs: readonly Run[],
    startsFromC: (index: number) => boolean,
    space: BatchSpace,
  ) {
    const shapes = new Map<number, { index: number; rows: number }>();
    this.formats = formats;
    this.batchOf = new Int32Array(runs.length);
    this.rowOf = new Int32Array(runs.length);
    for (let i = 0; i < runs.length; i++) {
      const k = paddedLength(runs[i]);
      const shape = shapes.get(k) ?? { index: shapes.size, rows: 0 };
      if (shape.rows === 0) shapes.set(k, shape);
      this.batchOf[i] = shape.index;
      this.rowOf[i] = shape.rows++;
    }
    this.batches = [...shapes].map(([k, { rows }]) => ({
      k,
      a: space.take(operands.a.data, k * rows),
      b: space.take(operands.b.data, k * rows),
      c: allocateWords(formats.out, rows),
    }));
    for (let i = 0; i < runs.length; i++) {
      const batch = this.batches[this.batchOf[i]];
      copyRun(runs[i], operands, batch, this.rowOf[i]);
      if (operands.c && startsFromC(i)) batch.c[this.rowOf[i]] = operands.c.data[0];
    }
  }

  /** Each run's sum, from the results of the batches. */
  sums(results: readonly Words[]): Float64Array {
    const values = results.map((words) => floatsOf(this.formats.out, words));
    const sums = new Float64Array(this.rowOf.length);
    for (let i = 0; i < sums.length; i++) sums[i] = values[this.batchOf[i]][this.rowOf[i]];
    return sums;
  }
}

/** A cut's runs, part after part. The pairwise reduction takes the same runs, with the parts in another order. */
export class CutRuns {
  readonly rising: Run[];
  private readonly order: Order;
  private readonly k: number;
  private pairwise: { run: Run; index: number }[] | undefined;

  constructor(order: Order, k: number) {
    this.rising = [...runsOf(order, k)];
    this.order = order;
    this.k = k;
  }

  /** `sums` has the unit's result for each rising run, from `start` on; but that of the first is at `first`. */
  feed(accumulator: Accumulator, reduce: Order['reduce'], sums: Floats, start: number, first: number): void {
    const { rising } = this;
    if (reduce !== 'pairwise') {
      for (let i = 0; i < rising.length; i++) accumulator.add(rising[i], sums, i === 0 ? first : start + i);
      return;
    }
    if (this.pairwise === undefined) {
      const next: number[] = [];
      for (let i = rising.length - 1; i >= 0; i--) next[rising[i].part] = i;
      this.pairwise = Array.from(runsOf({ ...this.order, reduce }, this.k), (run) => ({
        run,
        index: next[run.part]++,
      }));
    }
    for (const { run, index } of this.pairwise)
      accumulator.add(run, sums, index === 0 ? first : start + index);
  }
}
