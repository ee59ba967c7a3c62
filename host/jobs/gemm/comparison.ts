// One model's product beside another's, as a report gives it.
import { formatNames } from '../../../src/arithmetic/formats/formats.js';
import type { Unit } from '../../../src/arithmetic/models/model.js';
import type { Pausing } from '../../../src/base/pausing.js';
import type { WordMatrix } from '../../../src/data/matrix/pack.js';
import { batchIndex } from '../../../src/data/matrix/stack.js';
import type { Example } from '../../../src/data/vector-row.js';
import type { Accuracy } from '../../../src/jobs/gemm/accuracy.js';
import { compare, exampleOf, type WorstElement } from '../../../src/jobs/gemm/compare.js';
import type { Operands } from '../../../src/jobs/gemm/operands.js';
import type { Setup } from '../../../src/jobs/gemm/setup.js';

export interface GemmComparison {
  against: string;
  /** Its input formats, if it has the other kind of fp8. The same numbers were rounded for it, and there is no example. */
  in?: string;
  mismatches: number;
  rate: number;
  /** If there are any, the elements where both give NaN, but with other bits. They are no mismatches. */
  bothNaN?: number;
  worst: WorstElement | null;
  example?: Example;
  /** The other model's own error. */
  error: Accuracy | null;
}

/** A unit, what it received and what it gave. Units with the same formats share their operands. */
export interface Outcome {
  readonly unit: Unit;
  readonly operands: readonly Operands[];
  readonly d: WordMatrix;
}

export function* comparisonOf(
  own: Outcome,
  other: Outcome,
  { batch, schedule }: Setup,
  wantsExample = false,
): Pausing<Omit<GemmComparison, 'error'>> {
  const { mismatches, bothNaN, worst: found } = yield* compare(own.d, other.d);
  const { rows } = own.operands[0].a;
  const item = Math.floor((found?.row ?? 0) / rows);
  const worst = found && {
    ...(batch.length > 0 && { batch: batchIndex(batch, item) }),
    ...found,
    row: found.row % rows,
  };
  const isAlike = own.operands === other.operands;
  const example =
    wantsExample &&
    isAlike &&
    worst &&
    (yield* exampleOf([own.unit, other.unit], own.operands[item], schedule, worst));
  return {
    against: other.unit.name,
    ...(!isAlike && { in: formatNames(other.unit.formats).in }),
    mismatches,
    rate: mismatches / own.d.data.length,
    ...(bothNaN > 0 && { bothNaN }),
    worst,
    ...(example && { example }),
  };
}
