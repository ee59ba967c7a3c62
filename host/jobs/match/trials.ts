// Runs a candidate on a part of the problem, or on all of it, and compares its result with D.

import type { Floats } from '../../../src/jobs/gemm/accumulator.js';
import { floatsOf } from '../../../src/jobs/gemm/accumulator.js';
import type { Operands } from '../../../src/jobs/gemm/operands.js';
import { packOperands } from '../../../src/jobs/gemm/operands.js';
import { scheduleOf } from '../../../src/jobs/match/screen.js';
import type { Candidate, Preparation } from '../../../src/jobs/match/space.js';
import type { Excerpt, Target } from '../../../src/jobs/match/target.js';
import type { Multiplier } from '../gemm/multiplier.js';

export interface Trial {
  readonly candidate: Candidate;
  /** The candidate's results, and D's index for each of them. Without indices they are all of D. */
  readonly results: Floats;
  readonly indices?: readonly number[];
  readonly mismatches: number;
  /** The sum of the finite differences. */
  readonly distance: number;
}

/** Where most elements are missed anyway, a few more hits are chance, and the likelier candidate stays. */
export function isCloser({ mismatches, distance, results }: Trial, other: Trial | undefined): boolean {
  if (other === undefined) return true;
  if (2 * Math.min(mismatches, other.mismatches) <= results.length) return mismatches < other.mismatches;
  const margin = 2 + results.length / 20;
  return (
    mismatches < other.mismatches - margin ||
    (mismatches < other.mismatches + margin && distance < 0.8 * other.distance)
  );
}

export class Trials {
  readonly multiplier: Multiplier;
  readonly target: Target;
  readonly scaleD: number | undefined;

  private readonly packed = new WeakMap<Excerpt, Map<string, Operands[]>>();

  constructor(multiplier: Multiplier, target: Target, scaleD: number | undefined) {
    this.multiplier = multiplier;
    this.target = target;
    this.scaleD = scaleD;
  }

  /** Those of an excerpt are kept, since many candidates run on it. Those of the whole are too large for that. */
  private async operandsFor(preparation: Preparation, excerpt: Excerpt | undefined): Promise<Operands[]> {
    const { formats, inputRounding, epilogue } = preparation;
    const known = (excerpt && this.packed.get(excerpt)) ?? new Map<string, Operands[]>();
    const key = `${formats.out.name} ${inputRounding} ${epilogue !== undefined}`;
    const problems = excerpt ? [excerpt.problem] : this.target.items;
    const items =
      known.get(key) ?? (await this.multiplier.finish(packOperands(problems, formats, preparation))).items;
    if (excerpt) this.packed.set(excerpt, known.set(key, items));
    return items;
  }

  /** On an excerpt, or else on every element. */
  async run(candidate: Candidate, excerpt?: Excerpt): Promise<Trial> {
    const { multiplier, target } = this;
    const items = await this.operandsFor(candidate, excerpt);
    const { format, data } = await multiplier.multiplyStack(
      candidate.unit,
      items,
      scheduleOf(candidate, this.scaleD),
    );
    const results = floatsOf(format, data);
    const indices = excerpt?.indices;
    let [mismatches, distance] = [0, 0];
    for (let i = 0; i < results.length; i++) {
      const d = target.d[indices ? indices[i] : i];
      if (Object.is(results[i], d)) continue;
      mismatches++;
      if (Number.isFinite(results[i] - d)) distance += Math.abs(results[i] - d);
    }
    return { candidate, results, indices, mismatches, distance };
  }

  /**
   * D's indices of the elements that a trial misses most narrowly. Those are sums that cancel or lie on a rounding
   * boundary, so they part schedules best, and they are the least likely to be the work of a bug.
   */
  nearestMisses({ results, indices }: Trial, count: number, isUsed: (index: number) => boolean): number[] {
    const nearest: { index: number; distance: number }[] = [];
    for (let i = 0; i < results.length; i++) {
      const index = indices ? indices[i] : i;
      if (Object.is(results[i], this.target.d[index])) continue;
      const difference = Math.abs(results[i] - this.target.d[index]);
      const distance = Number.isNaN(difference) ? Infinity : difference;
      if ((nearest.length === count && distance >= nearest[count - 1].distance) || isUsed(index)) continue;
      nearest.push({ index, distance });
      nearest.sort((x, y) => x.distance - y.distance).splice(count);
    }
    return nearest.map(({ index }) => index);
  }
}
