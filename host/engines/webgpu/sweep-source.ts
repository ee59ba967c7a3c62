// Assembles the two kernels of a sweep: one for samples that fit in registers, and one for longer ones.
import { isFp4Unit } from '../../../src/arithmetic/formats/formats.js';
import {
  FP4_SUM_LENGTH,
  flushesInputs,
  stepLength,
  type Unit,
} from '../../../src/arithmetic/models/model.js';
import type { Sampling } from '../../../src/data/sampling/ensembles.js';
import { CHUNK_LENGTH } from '../../../src/data/sampling/generators.js';
import type { SweepJob } from '../../../src/data/tally/tally.js';
import { WGSL } from '../../generated/wgsl.js';
import { packScales } from '../packing.js';
import { anyWidens, assemble, constants, loopCounts, sharing, struct, sumFitsWord } from './source.js';
import { forModel, repeatForModels, unroll } from './template.js';

/**
 * The most draws that a kernel writes out, and so the longest sample that stays in registers. Compile time grows much
 * faster than their number: Mesa takes eight times as long over 64 as over 32.
 */
export const MAX_SHORT_K = 32;

/** Past this many blocks in a sample, unrolling costs more in compile time than it gains. */
const MAX_UNROLLED_STEPS = 8;

/** The products in a term. The fp4 unit takes sums of 16, and `exact` can take them too. */
export function termLength(units: readonly Unit[]): number {
  const takesSums = ({ model, formats }: Unit): boolean =>
    model.kind === 'fp4' || (model.kind === 'exact' && isFp4Unit(formats));
  return units.every(takesSums) ? FP4_SUM_LENGTH : 1;
}

export const termCount = ({ units, sampling }: SweepJob): number => Math.ceil(sampling.k / termLength(units));

/** Whether a sample can be drawn once into registers: as one chunk of the stream, in terms that all models take. */
export function isShort({ units, sampling: { k } }: SweepJob): boolean {
  if (termLength(units) > 1) return k <= CHUNK_LENGTH;
  return k <= MAX_SHORT_K && units.every(({ model }) => model.kind !== 'fp4');
}

function termParts({ formats, distribution: { kind } }: Sampling, length: number): string[] {
  if (!formats.a.scale) return [WGSL['draw-terms']];
  const DRAWS_CODES = kind === 'uniform' || kind === 'bits';
  return [
    constants({ DRAWS_CODES, IS_TAME: kind === 'uniform' }),
    WGSL[DRAWS_CODES ? 'draw-scaled-codes' : (`draw-scaled-${kind}` as const)],
    WGSL[length > 1 ? 'draw-sixteens' : 'draw-scaled'],
  ];
}

function drawParts(sampling: Sampling, comparisons: number, TERM_LENGTH: number): string[] {
  const { kind } = sampling.distribution;
  const [SCALE_A, SCALE_B, SCALE_C] = packScales(sampling).map((scale) => struct('Scale', scale));
  return [
    constants({ SCALE_A, SCALE_B, SCALE_C, COMPARISONS: comparisons, TERM_LENGTH }),
    WGSL.random,
    WGSL.tally,
    kind === 'edges' ? '' : WGSL.draw,
    WGSL[`draw-${kind}`],
    ...termParts(sampling, TERM_LENGTH),
  ];
}

/** A software adapter runs the draws faster as a loop, which fits its instruction cache. */
function unrollsDraws({ distribution }: Sampling, isSoftware: boolean): boolean {
  return distribution.kind === 'uniform' && !isSoftware;
}

/** The loops of a model that are written out, with their bounds. */
function unrolledLoops(unit: Unit, index: number, k: number, isSoftware: boolean): [string, number][] {
  const counts = loopCounts(unit, k);
  const { kind } = unit.model;
  const hasLongSum = kind === 'exact' || kind === 'fused';
  const hasShortStep = kind === 'block' ? sumFitsWord(unit) : kind !== 'fma' && !(hasLongSum && isSoftware);
  const isSmall = hasShortStep && (kind === 'exact' || counts.STEPS_M <= MAX_UNROLLED_STEPS);
  return isSmall ? Object.entries(counts).map(([name, count]) => [forModel(name, index), count]) : [];
}

export function sweepSource(job: SweepJob, onSoftware: boolean): string {
  const { units, sampling } = job;
  const { distribution, formats } = sampling;
  const k = termCount(job);
  // Four sums are short enough to write out for any adapter.
  const isSoftware = onSoftware && termLength(units) === 1;
  const hasSpecials = distribution.kind === 'bits' || distribution.kind === 'edges';
  const HAS_FLAGS = hasSpecials || anyWidens(units) || units.some(({ model }) => flushesInputs(model));
  const source = assemble(
    units,
    [
      constants({ K: k, HAS_FLAGS, HAS_LOWS: formats.a.fractionBits > 10 }),
      ...drawParts(sampling, units.length - 1, termLength(units)),
      ...units.map(({ model }, i) =>
        forModel(model.kind === 'exact' ? WGSL.window + WGSL['exact-window'] : WGSL['sweep-steps'], i),
      ),
      repeatForModels(WGSL.sweep, units.length),
    ],
    k,
  );
  const counts = Object.fromEntries(
    units.flatMap((unit, index) => unrolledLoops(unit, index, k, isSoftware)),
  );
  return unroll(source, unrollsDraws(sampling, isSoftware) ? { ...counts, K: k } : counts);
}

export function longSweepSource(
  unit: Unit,
  sampling: Sampling,
  isComparison: boolean,
  isSoftware: boolean,
): string {
  const length = termLength([unit]);
  const STEP = Math.ceil(stepLength(unit.model) / length);
  const source = assemble(
    [unit],
    [
      constants({ STEP }),
      ...drawParts(sampling, Number(isComparison), length),
      ...sharing(unit),
      WGSL['sweep-long'],
    ],
  );
  // If steps straddled chunks, every draw that is written out would hold the opening of a stream.
  const isUnrolled = unrollsDraws(sampling, isSoftware) && STEP <= MAX_SHORT_K && CHUNK_LENGTH % STEP === 0;
  return isUnrolled
    ? unroll(source, { STEP, ...Object.fromEntries(unrolledLoops(unit, 0, STEP, isSoftware)) })
    : source;
}
