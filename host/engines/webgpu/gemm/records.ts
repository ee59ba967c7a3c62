// A schedule as the structs of shaders/wgsl/gemm-runs.wgsl and gemm-sums.wgsl, field by field.
import { CDNA_NAN, isCdna } from '../../../../src/arithmetic/models/model.js';
import { longestRun, partCount, placeOf, type Run } from '../../../../src/jobs/gemm/order.js';
import { leavesSumAlone, startsFromC } from '../../../../src/jobs/gemm/schedule.js';
import type { Product } from '../../engine.js';
import { formatFields } from '../source.js';

export const RUN_WORDS = 9;

export const floatWords = (values: ArrayLike<number>): Uint32Array =>
  new Uint32Array(new Float32Array(values).buffer);

export function packRuns({ operands: { c, scales }, schedule }: Product, runs: readonly Run[]): Uint32Array {
  const isPromotedFromC = c !== undefined && schedule.promote !== undefined && !schedule.epilogue;
  return Uint32Array.from(
    runs.flatMap((run) => [
      run.strand.start,
      run.strand.stripe,
      run.strand.period,
      run.from,
      run.to,
      run.ends,
      Number(startsFromC(schedule, run)),
      Number(isPromotedFromC && run.isFirst),
      Math.floor(placeOf(run.strand, run.from) / (scales?.runLength ?? Infinity)),
    ]),
  );
}

export function packEnding({ unit, operands: { a, c, scales }, schedule, format }: Product): Uint32Array {
  const { store, reduce, epilogue, scaleD } = schedule;
  const isSplit = partCount(schedule, a.cols) > 1;
  // Any arithmetic after the unit's gives the usual NaN.
  const isUnitAlone = longestRun(schedule, a.cols) === a.cols && leavesSumAlone(schedule, unit.formats);
  const last = { ...formatFields(format), ...(isUnitAlone && isCdna(unit.model) && { nanCode: CDNA_NAN }) };
  return Uint32Array.of(
    ...[formatFields(unit.formats.out), formatFields(store), last].flatMap((each) => Object.values(each)),
    Number(isSplit && reduce === 'partials'),
    Number(isSplit && reduce === 'serial'),
    Number(c !== undefined),
    Number(epilogue !== undefined),
    ...floatWords([epilogue?.alpha ?? 1, epilogue?.beta ?? 1]),
    Number(scaleD !== undefined),
    ...floatWords([scaleD ?? 1]),
    scales === undefined ? 0 : scales.runLength === undefined ? 1 : 2,
    scales?.a.cols ?? 1,
    scales?.b.cols ?? 1,
  );
}
