import { inputText } from '../../src/arithmetic/formats/formats.js';
import type { VerifiedSet, VerifyReport } from '../../src/jobs/verify/checked-set.js';
import { describeResult, describeWords } from './describe-row.js';
import { formatCount, indent, table } from './output.js';

const EXAMPLES_SHOWN = 3;

function describeAlternatives({ alternatives, samples, mismatches }: VerifiedSet): string {
  const whole = alternatives.filter((alternative) => alternative.otherRowsToo);
  const names = (whole.length > 0 ? whole : alternatives).map((alternative) => alternative.model).join(', ');
  if (alternatives.length === 0) return 'No other known model or instruction matches these rows.';
  if (samples === mismatches) return `These rows match ${names}.`;
  return whole.length > 0
    ? `These rows match ${names}, as do the other rows tried.`
    : `These rows match ${names}, but other rows of the set do not, so that may be chance.`;
}

function describeMismatches(set: VerifiedSet): string[] {
  const examples = set.examples.slice(0, EXAMPLES_SHOWN).flatMap((example) => [
    example.line === undefined ? `${set.name}, sample ${example.index}` : `${set.name}:${example.line}`,
    ...indent([
      ...describeWords(example),
      ...table([
        ['recorded', describeResult(example, example.d)],
        [set.model, describeResult(example, example.other)],
      ]),
    ]),
  ]);
  const more = set.mismatches - Math.min(set.examples.length, EXAMPLES_SHOWN);
  return [
    '',
    ...examples,
    ...(more > 0 ? [`and ${formatCount(more)} more.`] : []),
    ...(set.bothNaN
      ? [
          `In ${set.bothNaN === set.mismatches ? 'every one' : formatCount(set.bothNaN)} of these, both results are NaN, and only the NaN's bits differ.`,
        ]
      : []),
    describeAlternatives(set),
  ];
}

export function describeVerify({ sets, samples, mismatches, engine }: VerifyReport): string[] {
  const rows = sets.map((set) => [
    set.name,
    set.model,
    inputText(set),
    set.out,
    formatCount(set.samples),
    formatCount(set.mismatches),
  ]);
  return [
    ...table([['set', 'model', 'in', 'out', 'samples', 'mismatches'], ...rows], 'llllrr'),
    ...sets.filter((set) => set.mismatches > 0).flatMap(describeMismatches),
    '',
    `${formatCount(mismatches)} mismatch${mismatches === 1 ? '' : 'es'} in ${formatCount(samples)} samples, on ${engine}.`,
  ];
}
