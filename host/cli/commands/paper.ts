import type { Command } from 'commander';
import { inputText } from '../../../src/arithmetic/formats/formats.js';
import * as paper from '../../api/paper.js';
import * as flag from '../options.js';
import { formatCount, formatPercent, formatSeconds, printReport, table } from '../output.js';
import { withProgress } from '../progress.js';

function describeTotals({ samples, seconds, engine }: paper.PlanReport | paper.TableReport): string {
  return `${formatCount(samples)} samples, in ${formatSeconds(seconds)} on ${engine}.`;
}

function describePlan(report: paper.PlanReport): string[] {
  const { model, comparisons } = report.sweeps[0];
  const rows = report.sweeps.map(({ comparisons: [{ mismatches, rate }], ...each }) => [
    ...[inputText(each), each.out, each.ensemble, formatCount(each.samples)],
    ...[formatCount(mismatches), formatPercent(rate), each.digest],
  ]);
  return [
    `${model} against ${comparisons[0].against}`,
    '',
    ...table([['in', 'out', 'ensemble', 'samples', 'mismatches', 'rate', 'digest'], ...rows], 'lllrrr'),
    '',
    ...(report.skipped.length > 0
      ? [`Skipped, since ${comparisons[0].against} lacks them: ${report.skipped.join(', ')}.`]
      : []),
    `${formatCount(report.mismatches)} mismatches in ${describeTotals(report)}`,
  ];
}

function describeTable(report: paper.TableReport): string[] {
  const rows = report.rows.map((row, i) => [
    row.inputs === report.rows[i - 1]?.inputs ? '' : row.inputs,
    ...[row.model, row.against, formatPercent(row.paper), formatPercent(row.rate)],
    row.interval.map(formatPercent).join(' to '),
  ]);
  return [
    ...table([['inputs', 'model', 'against', 'paper', 'measured', '95% interval'], ...rows], 'lllrr'),
    '',
    "The paper's two subnormal-c0 figures look like fractions printed as percentages.",
    `fp32 out, k = 16. ${describeTotals(report)}`,
  ];
}

export function registerPlan(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'plan',
      summary: "run the paper's validation plan for two models, on every format",
      example: 'tcemu plan --model h100 --against h100/gnft',
      options: [
        flag.modelOption().makeOptionMandatory(),
        flag.repeatedOption('--against <model>', 'the model to compare with').makeOptionMandatory(),
        flag.formatOptions({ required: false }),
        flag.samplesOption("the most samples in any one ensemble (default: the paper's sizes)"),
        flag.generatorOption(),
        flag.seedOption(),
        flag.engineOptions(),
        flag.jsonOption(),
      ],
    })
    .action(async (flags: paper.PlanOptions & flag.JsonFlag) => {
      printReport(
        flags,
        await withProgress('samples', (onProgress) => paper.plan({ ...flags, onProgress })),
        describePlan,
      );
    });
}

export function registerTable(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'table',
      summary: "measure the paper's table of mismatch rates of earlier models",
      example: 'tcemu table',
      options: [
        flag.samplesOption('samples for each row (default: 1e6)'),
        flag.generatorOption(),
        flag.seedOption(),
        flag.engineOptions(),
        flag.jsonOption(),
      ],
    })
    .action(async (flags: paper.TableOptions & flag.JsonFlag) => {
      printReport(
        flags,
        await withProgress('samples', (onProgress) => paper.table({ ...flags, onProgress })),
        describeTable,
      );
    });
}
