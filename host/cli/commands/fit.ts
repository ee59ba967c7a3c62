import type { Command } from 'commander';
import { formatNames, formatsOf, inputText } from '../../../src/arithmetic/formats/formats.js';
import type { ParameterName } from '../../../src/arithmetic/models/model.js';
import { MODEL_FILE_VERSION, type ModelFile } from '../../../src/arithmetic/models/model-file.js';
import { type FitOptions, type FitReport, fit as fitModel } from '../../api/fit.js';
import { writeJsonFile } from '../../files/json.js';
import { checkWritable } from '../../files/write.js';
import { interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { formatCount, indent, printReport, remark, table } from '../output.js';
import { withProgress } from '../progress.js';
import { describeCandidates, describeUnexplained } from './fit-text.js';

function describeFit(report: FitReport): string[] {
  const { parameters, candidates, presets, mismatches } = report;
  const formats = `${inputText(report)} in, ${report.out} out`;
  const rows = Object.entries(parameters).map(([name, value]) => {
    const values = candidates[name as ParameterName];
    return [name, String(value ?? 'none'), values ? `undetermined: ${describeCandidates(values)}` : ''];
  });
  const settings = rows.length > 0 ? table(rows) : ["It is one of AMD's units, which have no parameters."];
  const model = ['', ...indent(settings), '', `Model: ${report.model}`];
  if (mismatches > 0) {
    const searched = formatsOf(report).scaleKind
      ? ['It is not the known unit, with any extraBits, rounding or minExponent up to 0.']
      : [];
    return [
      ...searched,
      `No model fits (${formats}). The closest:`,
      ...model,
      '',
      ...describeUnexplained(report),
    ];
  }
  return [
    `This model explains all ${formatCount(report.samples)} samples (${formats}):`,
    ...model,
    `Matching presets: ${presets.join(', ') || 'none'}`,
    ...(report.blockModel ? [`A block model explains them too: ${report.blockModel}`] : []),
  ];
}

function modelFileOf(report: FitReport): ModelFile {
  const { base, parameters, samples, mismatches, undetermined } = report;
  const verdict = mismatches > 0 ? `Only the closest model: it misses ${mismatches} of` : 'Fitted to';
  const others = [...report.presets.filter((name) => name !== base), report.blockModel ?? []].flat();
  const open =
    Object.keys(parameters).length > 0
      ? `Undetermined: ${undetermined.join(', ') || 'nothing'}`
      : `Also fitting: ${others.join('; ') || 'nothing'}`;
  const note = `${verdict} ${samples} samples. ${open}.`;
  return { version: MODEL_FILE_VERSION, base, ...formatNames(formatsOf(report)), note, parameters };
}

async function run(paths: string[], flags: FitOptions & flag.OutputFlag & flag.JsonFlag): Promise<void> {
  const { output } = flags;
  if (output !== undefined) checkWritable(output);
  const signal = interruptSignal();
  const report = await withProgress('samples', (onProgress) =>
    fitModel({ ...flags, paths, signal, onProgress }),
  );
  const otherOutput = report.skipped.find(
    (set) => inputText(set) === inputText(report) && flags.out === undefined,
  );
  if (otherOutput)
    remark(`There are ${otherOutput.out} results too. Fit them with --out ${otherOutput.out}.`);
  if (output !== undefined) writeJsonFile(output, modelFileOf(report));
  if (report.mismatches > 0) process.exitCode = 1;
  printReport(flags, report, describeFit);
}

export function registerFit(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'fit [paths...]',
      summary: 'find the model of a device, or of captures and vector files',
      example: 'tcemu fit --device "ssh gpubox tcemu-ref --in fp16" --in fp16 -o gpubox.json',
      options: [
        flag.deviceOptions(),
        flag.modelOption(),
        flag.formatOptions({ required: false }),
        flag.samplesOption('random samples in each round (default: 2000)'),
        flag.kOption(),
        flag.seedOption(),
        flag.engineOptions(),
        flag.outputOption('save the model as a file that --model reads'),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
