// Assembles the two kernels of a sweep: one for samples that fit in registers, and one for longer ones.
import { flushesInputs, stepLength, type Unit } from '../../../src/arithmetic/models/model.js';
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

function drawParts(sampling: Sampling, comparisons: number): string[] {
  const { kind } = sampling.distribution;
  const [SCALE_A, SCALE_B, SCALE_C] = packScales(sampling).map((scale) => struct('Scale', scale));
  const shared = [
    constants({ SCALE_A, SCALE_B, SCALE_C, COMPARISONS: comparisons }),
    WGSL.random,
    WGSL.tally,
  ];
  return [...shared, kind === 'edges' ? '' : WGSL.draw, WGSL[`draw-${kind}`]];
}

/** A software adapter runs the draws faster as a loop, which fits its instruction cache. */
function unrollsDraws({ distribution }: Sampling, isSoftware: boolean): boolean {
  return distribution.kind === 'uniform' && !isSoftware;
}

/** The loops of a model that are written out, with their bounds. */
function unrolledLoops(unit: Unit, index: number, k: number, isSoftware: boolean): [string, number][] {
  const counts = loopCounts(unit, k);
  const isShort =
    unit.model.kind === 'exact' ? !isSoftware : counts.STEPS_M <= MAX_UNROLLED_STEPS && sumFitsWord(unit);
  return isShort ? Object.entries(counts).map(([name, count]) => [forModel(name, index), count]) : [];
}

export function sweepSource({ units, sampling }: SweepJob, isSoftware: boolean): string {
  const { k, distribution, formats } = sampling;
  const hasSpecials = distribution.kind === 'bits' || distribution.kind === 'edges';
  const HAS_FLAGS = hasSpecials || anyWidens(units) || units.some(({ model }) => flushesInputs(model));
  const source = assemble(units, k, [
    constants({ K: k, HAS_FLAGS, HAS_LOWS: formats.a.fractionBits > 10 }),
    ...drawParts(sampling, units.length - 1),
    ...units.map(({ model }, i) =>
      forModel(WGSL[model.kind === 'exact' ? 'exact-window' : 'sweep-steps'], i),
    ),
    repeatForModels(WGSL.sweep, units.length),
  ]);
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
  const STEP = stepLength(unit.model);
  const source = assemble([unit], 1, [
    constants({ STEP }),
    ...drawParts(sampling, Number(isComparison)),
    ...sharing(unit),
    WGSL['sweep-long'],
  ]);
  // If steps straddled chunks, every draw that is written out would hold the opening of a stream.
  const isUnrolled = unrollsDraws(sampling, isSoftware) && STEP <= MAX_SHORT_K && CHUNK_LENGTH % STEP === 0;
  return isUnrolled
    ? unroll(source, { STEP, ...Object.fromEntries(unrolledLoops(unit, 0, STEP, isSoftware)) })
    : source;
}
