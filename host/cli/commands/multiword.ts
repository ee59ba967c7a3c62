import { mkdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { findFormat } from '../../../src/arithmetic/formats/format.js';
import { resolveFormats } from '../../../src/arithmetic/formats/formats.js';
import { describeRounding } from '../../../src/arithmetic/formats/quantise.js';
import { InputError } from '../../../src/base/errors.js';
import { groupBy } from '../../../src/base/lists.js';
import type { Matrix } from '../../../src/data/matrix/matrix.js';
import { writeMatrix } from '../../api/matrix.js';
import { type MultiwordOptions, type MultiwordReport, multiword } from '../../api/multiword.js';
import { multiwordFigures } from '../../api/multiword-figures.js';
import { writeJsonFile } from '../../files/json.js';
import { onFile } from '../../files/system-errors.js';
import { checkWritable, writeFileAtomically } from '../../files/write.js';
import { interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { formatCount, formatSeconds, indent, printReport, remark, table } from '../output.js';
import { withProgress } from '../progress.js';
import { describeLikeness, readScales, type ScheduleFlags, scheduleFlags } from '../schedule-options.js';
import {
  checkMatrixOutput,
  checkOutputFor,
  formatError,
  type ReadFlags,
  readOperand,
  readOptions,
} from './gemm-files.js';

type Flags = Omit<MultiwordOptions, 'scaleA' | 'scaleB'> &
  ScheduleFlags &
  ReadFlags &
  flag.OutputFlag &
  flag.JsonFlag & { model?: string[]; words?: number[] };

interface Outcome {
  report: MultiwordReport;
  written: string[];
}

const PAPER_FOLDER = 'multiword';
const REPORT_NAME = 'report.json';

const wordsText = (words: number): string => (words === 1 ? '1 word' : `${words} words`);

function describeCurves({ curves }: MultiwordReport): string[] {
  return groupBy(curves, (curve) => `${curve.in} ${curve.words}`).flatMap((panel) => {
    const [{ words, points, in: input }] = panel;
    const rows = points.map(({ n }, index) => [
      formatCount(n),
      ...panel.map((curve) => formatError(curve.points[index].error)),
    ]);
    const head = ['n', ...panel.map((curve) => curve.model)];
    return [`${input}, ${wordsText(words)}:`, ...indent(table([head, ...rows], 'r'.repeat(head.length))), ''];
  });
}

/** The folder is made only once there is something to put in it. */
function checkFolder(folder: string): void {
  const stats = onFile('write', folder, () => statSync(folder, { throwIfNoEntry: false }));
  if (stats && !stats.isDirectory()) throw new InputError(`Cannot write into ${folder}: it is not a folder.`);
  if (stats) checkWritable(join(folder, REPORT_NAME));
  else checkFolder(dirname(resolve(folder)));
}

function writeFigures(folder: string, report: MultiwordReport): string[] {
  onFile('write', folder, () => mkdirSync(folder, { recursive: true }));
  const written = multiwordFigures(report).flatMap((figure) =>
    (['svg', 'csv'] as const).map((kind) => {
      const path = join(folder, `${figure.in.replace(',', '-')}.${kind}`);
      writeFileAtomically(path, [figure[kind]]);
      return path;
    }),
  );
  writeJsonFile(join(folder, REPORT_NAME), report);
  return [...written, join(folder, REPORT_NAME)];
}

async function onDrawnMatrices(flags: Flags): Promise<Outcome> {
  const folder = flags.output ?? (flags.paper ? PAPER_FOLDER : undefined);
  if (folder !== undefined) checkFolder(folder);
  const scales = await readScales(flags);
  const report = await withProgress('products', (onProgress) =>
    multiword({ ...flags, ...scales, signal: interruptSignal(), onProgress }),
  );
  return { report, written: folder === undefined ? [] : writeFigures(folder, report) };
}

async function onOwnMatrices(pathA: string, pathB: string | undefined, flags: Flags): Promise<Outcome> {
  const { output } = flags;
  if (flags.paper) throw new InputError('--paper draws its own matrices. Leave out the files, or --paper.');
  if (pathB === undefined) throw new InputError('Give two files, A and B, or none for random matrices.');
  const formats = resolveFormats(flags.in);
  if (output !== undefined) {
    if (flags.model?.length !== 1 || flags.words?.length !== 1) {
      throw new InputError('-o saves one product, so give one --model and one count in --words.');
    }
    checkMatrixOutput(output);
  }
  const a = await readOperand(pathA, formats.a, flags);
  const b = await readOperand(pathB, formats.b, flags);
  const scales = await readScales(flags);
  const format = flags.store === undefined ? undefined : findFormat(flags.store).name;
  if (output !== undefined) await checkOutputFor(output, [a, b]);
  const onPoint = (_: unknown, product: Matrix): void => {
    if (output !== undefined) writeMatrix(output, product, { format });
  };
  const report = await withProgress('products', (onProgress) =>
    multiword({ ...flags, ...scales, a, b, onPoint, signal: interruptSignal(), onProgress }),
  );
  for (const [{ words, points }] of groupBy(report.curves, (curve) => curve.words)) {
    for (const name of ['a', 'b'] as const) {
      const counts = points[0].rounding?.[name];
      remark(
        counts &&
          describeRounding(name.toUpperCase(), `${wordsText(words)} of ${formats[name].name}`, counts),
      );
    }
  }
  return { report, written: output === undefined ? [] : [output] };
}

async function run(pathA: string | undefined, pathB: string | undefined, flags: Flags): Promise<void> {
  const { report, written } = await (pathA === undefined
    ? onDrawnMatrices(flags)
    : onOwnMatrices(pathA, pathB, flags));
  for (const text of new Set(report.curves.map(({ like }) => like && describeLikeness(like)))) remark(text);
  printReport(flags, report, () => [
    ...describeCurves(report),
    `Errors are ‖C − AB‖ / (‖A‖‖B‖) in the infinity norm. Took ${formatSeconds(report.seconds)} on ${report.engine}.`,
    ...(written.length > 0 ? [`Wrote ${written.join(', ')}.`] : []),
  ]);
}

export function registerMultiword(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'multiword [A] [B]',
      summary: 'measure products of matrices that are split into several narrow words: yours, or random ones',
      example: 'tcemu multiword --model h100 --model b200 --in bf16 --words 1,2,3 --max-n 1e4 -o plots',
      options: [
        new Option('--paper', `redo Khattak and Mikaitis's three figures (default folder: ${PAPER_FOLDER})`),
        flag.repeatedOption(flag.modelOption().flags, `${flag.modelOption().description}; may be repeated`),
        flag.formatOptions({ required: false })[0],
        flag.countsOption('--words <counts>', 'words for each value (default: 1,2,3)'),
        new Option('--split <mode>', 'rounding of the split: rne, rna, rz, ru or rd (default: rne)'),
        scheduleFlags().map((option) =>
          option.long === '--input-rounding' ? new Option(option.flags, 'the same as --split') : option,
        ),
        flag.countsOption(
          '--sizes <counts>',
          'inner dimensions n of the random matrices (default: 20 from 10 to 1e6)',
        ),
        flag.countOption('--max-n <count>', 'leave out the sizes above this'),
        flag.countOption('--seed <seed>', 'seed of the random matrices (default: 1)'),
        readOptions(),
        flag.engineOptions(),
        flag.outputOption('a folder for plots and data; with A and B, the file for their product'),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
