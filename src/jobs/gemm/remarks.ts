// Options that are valid, but that a user who wants a library's result seldom means.
import type { Formats } from '../../arithmetic/formats/format.js';
import type { OperandCounts } from './operands.js';
import type { ScaledOperands } from './scaled-operands.js';
import type { CheckedSchedule } from './schedule.js';

export function remarksOn({ a, out }: Formats, schedule: CheckedSchedule, counts: OperandCounts): string[] {
  const { inputRounding, reduce, splitK, store } = schedule;
  const isTruncated =
    a.name === 'tf32' && inputRounding === undefined && counts.a.rounded + counts.b.rounded > 0;
  const remarks = [
    out.name === 'fp16' &&
      '--out fp16 is an fp16 accumulator, which libraries seldom use. For an fp16 tensor from fp32 sums, give --store fp16 instead.',
    isTruncated &&
      'The inputs were truncated to tf32, as the unit and Triton do. cuBLAS, PyTorch and JAX round them first: give --input-rounding rne, or rna.',
    (reduce === 'serial' || reduce === 'partials') &&
      splitK > 1 &&
      store.width >= 32 &&
      `--reduce ${reduce} stores sums as ${store.name}, which changes nothing. Give --store too.`,
  ];
  return remarks.filter((remark) => typeof remark === 'string');
}

export function remarksOnScaled(
  scaled: ScaledOperands | undefined,
  { scaleRule, inputRounding }: { scaleRule?: string; inputRounding?: string },
): string[] {
  if (scaled === undefined || scaled.rule !== undefined || (scaleRule ?? inputRounding) === undefined)
    return [];
  return [
    `A and B are both quantised already, so ${scaleRule ? '--scale-rule' : '--input-rounding'} has no effect.`,
  ];
}
