// A schedule as the structs of shaders/wgsl/gemm-runs.wgsl and gemm-sums.wgsl, field by field.
import { partCount, placeOf, type Run } from '../../../../src/jobs/gemm/order.js';
import { startsFromC } from '../../../../src/jobs/gemm/schedule.js';
import type { Product } from '../../engine.js';
import { packFormat } from '../../packing.js';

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
  return Uint32Array.of(
    ...[unit.formats.out, store, format].flatMap((each) => Object.values(packFormat(each))),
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
