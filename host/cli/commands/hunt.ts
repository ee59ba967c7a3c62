import { type Command, Option } from 'commander';
import { inputText } from '../../../src/arithmetic/formats/formats.js';
import { type HuntOptions, type HuntReport, hunt } from '../../api/hunt.js';
import { checkWritable, writeFileAtomically } from '../../files/write.js';
import { describeBothNaN, describeResult, describeValues, explainCommand } from '../describe-row.js';
import * as flag from '../options.js';
import { formatCount, indent, printReport, table } from '../output.js';
import { withProgress } from '../progress.js';

function describeHunt({ model, against, samples, example, cause, ...report }: HuntReport): string[] {
  const tried = `${formatCount(samples)} sample${samples === 1 ? '' : 's'}`;
  if (report.proof !== null) {
    return [
      `${model} and ${against} are provably the same (${inputText(report)} in, ${report.out} out), so ${tried} were needed.`,
      report.proof,
    ];
  }
  if (example === null || cause === null) {
    return [
      `No mismatch between ${model} and ${against} in ${tried}. That is no proof: raise -n, or change --seed, to try more.`,
      ...describeBothNaN(report),
    ];
  }
  const results = [
    [model, describeResult(example, example.d)],
    [against, describeResult(example, example.other)],
  ];
  const command = explainCommand(example, model, against);
  return [
    `${model} and ${against} differ (${inputText(report)} in, ${report.out} out). Found after ${tried}, and shrunk to:`,
    '',
    ...indent([...describeValues(example), '', ...table(results)]),
    '',
    `Cause${cause.parameters.length > 0 ? ` (${cause.parameters.join(', ')})` : ''}: ${cause.sentence}`,
    ...describeBothNaN(report),
    ...(command ? ['', 'To see the bits:', `  ${command}`] : []),
  ];
}

async function run(flags: HuntOptions & flag.OutputFlag & flag.JsonFlag): Promise<void> {
  const { output } = flags;
  if (output !== undefined) checkWritable(output);
  const report = await withProgress('samples', (onProgress) => hunt({ ...flags, onProgress }));
  if (output !== undefined && report.example) {
    writeFileAtomically(output, [`${JSON.stringify({ ...report.example, against: report.against })}\n`]);
  }
  printReport(flags, report, describeHunt);
}

export function registerHunt(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'hunt',
      summary: 'find a small input on which two models differ, and say why',
      example: 'tcemu hunt --model h100 --against b200 --in e4m3',
      options: [
        flag.modelOption().makeOptionMandatory(),
        flag.repeatedOption('--against <model>', 'the model to compare with').makeOptionMandatory(),
        flag.formatOptions(),
        flag.samplesOption('the most samples to try (default: 3e7)'),
        new Option('--ensemble <name>', 'search this ensemble alone (default: all, the likeliest most)'),
        flag.countOption(
          '--k <count>',
          "products in a sample (default: 4, and enough to cross a block's edge)",
        ),
        flag.seedOption(),
        flag.engineOptions(),
        flag.outputOption('save the case as a vector file'),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
