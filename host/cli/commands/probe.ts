import type { Command } from 'commander';
import { inputText } from '../../../src/arithmetic/formats/formats.js';
import type { ParameterName } from '../../../src/arithmetic/models/model.js';
import type { Finding } from '../../../src/jobs/probe/findings.js';
import { type ProbeOptions, type ProbeReport, probe } from '../../api/probe.js';
import { describeResult } from '../describe-row.js';
import { interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { formatCount, indent, printReport } from '../output.js';
import { withProgress } from '../progress.js';
import { describeCandidates, describeTerms, describeUnexplained } from './fit-text.js';

const KINDS: Record<string, string[]> = {
  custom: [],
  fma: ['It is a chain of IEEE fused multiply-adds, so it has no blocks.'],
  exact: ['It adds exactly and rounds once, so it has no blocks.'],
};

function describeFinding(report: ProbeReport, { feature, value, vector, against, other }: Finding): string[] {
  const values = report.candidates[feature as ParameterName];
  if (value === null) return [`${feature}: undetermined${values ? ` (${describeCandidates(values)})` : ''}`];
  const head = `${feature}: ${feature === 'carryBits' ? 'at least ' : ''}${value}`;
  if (vector === undefined) return [head];
  const contrast =
    other === undefined ? '' : `; ${against} would give ${describeResult(vector, other, false)}`;
  return [
    head,
    ...indent([describeTerms(vector), `gives ${describeResult(vector, vector.d, false)}${contrast}`]),
  ];
}

function describeAmdUnit(report: ProbeReport): string[] {
  const { base, presets = [], mismatches } = report;
  const kind = "AMD's units are of other kinds than the block model, so its features do not describe them.";
  return [
    `${formatCount(report.samples)} test vectors (${inputText(report)} in, ${report.out} out).`,
    ...(mismatches > 0
      ? [`No model explains every answer. The closest is ${base}.`, kind, '', ...describeUnexplained(report)]
      : [`Every answer is that of ${presets.join(', ')}.`, kind]),
  ];
}

function describeProbe(report: ProbeReport): string[] {
  if (report.findings.length === 0) return describeAmdUnit(report);
  const caveat = 'No model explains every answer. These findings are read from the others.';
  return [
    `${formatCount(report.samples)} test vectors (${inputText(report)} in, ${report.out} out). Products not named are zero.${report.sparse ? ' Only stored ones are numbered.' : ''}`,
    ...(report.mismatches > 0 ? [caveat] : KINDS[report.base]),
    '',
    ...report.findings.flatMap((finding) => describeFinding(report, finding)),
    ...(report.mismatches > 0 ? ['', ...describeUnexplained(report)] : []),
  ];
}

async function run(flags: ProbeOptions & flag.JsonFlag): Promise<void> {
  const signal = interruptSignal();
  const report = await withProgress('samples', (onProgress) => probe({ ...flags, signal, onProgress }));
  printReport(flags, report, describeProbe);
}

export function registerProbe(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'probe',
      summary: 'run the feature tests on a device or a model, and show the vector behind each finding',
      example: 'tcemu probe --device "./tcemu-ref --in fp16" --in fp16',
      options: [
        flag.deviceOptions(),
        flag.modelOption(),
        flag.formatOptions(),
        flag.seedOption(),
        flag.engineOptions(),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
