import { type Command, Option } from 'commander';
import { type Formats, formatName } from '../../../src/arithmetic/formats/format.js';
import { describeRounding } from '../../../src/arithmetic/formats/quantise.js';
import { InputError } from '../../../src/base/errors.js';
import { portableCommand } from '../../../src/base/shell.js';
import { itemCount, type Matrix } from '../../../src/data/matrix/matrix.js';
import { type GemmOptions, type GemmReport, gemm } from '../../api/gemm.js';
import { writeMatrix } from '../../api/matrix.js';
import { checkWritable, writeFileAtomically } from '../../files/write.js';
import { THIN_SIDE } from '../../jobs/gemm/reference.js';
import { KEEPS_WORDS, STAYS_IN_FILE } from '../../matrix/stored.js';
import { loadRival, loadUnits, unitOf } from '../../options/units.js';
import { describeGemm } from '../describe-gemm.js';
import { interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { printReport, remark } from '../output.js';
import { withProgress } from '../progress.js';
import type { ScheduleFlags } from '../schedule-options.js';
import {
  describeLikeness,
  isScaleFile,
  problemOptions,
  quantisingFlags,
  readScales,
  scheduleFlags,
} from '../schedule-options.js';
import {
  checkMatrixOutput,
  checkOutputFor,
  type ReadFlags,
  readAddend,
  readOperand,
  readOptions,
} from './gemm-files.js';

type Flags = Omit<GemmOptions, 'example' | 'scaleA' | 'scaleB'> &
  ScheduleFlags &
  ReadFlags &
  flag.OutputFlag &
  flag.JsonFlag & { example?: string };

/** Products from which the binary64 reference takes seconds. */
const LONG_REFERENCE = 2 ** 34;
const SUGGESTED_ROWS = 64;

/** Said before the work starts, while it can still be stopped. */
function offerEstimate(a: Matrix, b: Matrix, flags: Flags): string | undefined {
  const rows = flags.transposeA ? a.cols : a.rows;
  const products = Math.max(itemCount(a), itemCount(b)) * rows * b.rows * b.cols;
  const isMeasured = flags.reference !== 'none' && flags.referenceRows === undefined;
  if (!isMeasured || products < LONG_REFERENCE || rows < 8 * SUGGESTED_ROWS) return undefined;
  return `Measuring the error takes a second product, on the CPU. --reference-rows ${SUGGESTED_ROWS} estimates it far sooner.`;
}

/** Whether B's values are needed in just two passes, to round them and for the reference, as when a model decodes. */
function passesOverB(a: Matrix, { b }: Formats, flags: Flags): boolean {
  const isThin = !a.batch && (a.vector || (flags.transposeA ? a.cols : a.rows) <= THIN_SIDE);
  return isThin && !b.scale && b.width < 64 && ![flags.scaleA, flags.scaleB].some(isScaleFile);
}

/** Saves the worst element of the first comparison that has one, and says what to do next. */
function offerExample({ comparisons }: GemmReport, path: string | undefined): string[] {
  const differing = comparisons.find((comparison) => comparison.worst && comparison.in === undefined);
  if (differing === undefined && path !== undefined && comparisons.some(({ worst }) => worst))
    return [`A vector row has one input format, and these models have two. So ${path} was not written.`];
  if (differing === undefined)
    return path === undefined ? [] : [`Nothing differs, so ${path} was not written.`];
  if (path === undefined) return ['Add --example worst.jsonl to save that element for tcemu dot --explain.'];
  writeFileAtomically(path, [`${JSON.stringify(differing.example)}\n`]);
  const words = ['--vector', path, '--against', differing.against, '--explain'];
  return [`Explain it with: tcemu dot ${portableCommand(words)}`];
}

async function run(pathA: string, pathB: string, pathC: string | undefined, flags: Flags): Promise<void> {
  const { formats } = unitOf(flags);
  const others = loadUnits(flags.against ?? [], formats, loadRival);
  const { output, example } = flags;
  if (output !== undefined) checkMatrixOutput(output);
  if (example !== undefined) {
    if (others.length === 0)
      throw new InputError('--example saves an element that differs, so it needs --against.');
    checkWritable(example);
  }
  // An example would show the payload of a file's NaN, which is no part of its value.
  const keepsWords = example === undefined;
  const a = await readOperand(pathA, formats.a, flags, { [KEEPS_WORDS]: keepsWords });
  const b = await readOperand(pathB, formats.b, flags, {
    [KEEPS_WORDS]: keepsWords,
    [STAYS_IN_FILE]: keepsWords && passesOverB(a, formats, flags),
  });
  const c = pathC === undefined ? undefined : await readAddend(pathC, formats, flags);
  const scales = await readScales(flags, formats.a.scale);
  if (output !== undefined) await checkOutputFor(output, [a, b, c]);
  if (c === undefined && flags.beta) remark('No C was given, so --beta has no effect.');
  remark(offerEstimate(a, b, flags));
  const d = await withProgress('products', (onProgress) =>
    gemm(a, b, {
      ...flags,
      ...scales,
      c,
      example: example !== undefined,
      signal: interruptSignal(),
      onProgress,
    }),
  );
  const { report } = d;
  remark(report.like && describeLikeness(report.like));
  const scaled = (name: string, greek: string, scale = 1): string =>
    scale === 1 || report.schedule.epilogue ? name : greek + name;
  remark(describeRounding(scaled('A', 'α', flags.alpha), formatName(formats.a), report.rounding.a));
  remark(describeRounding('B', formatName(formats.b), report.rounding.b));
  remark(report.rounding.c && describeRounding(scaled('C', 'β', flags.beta), report.out, report.rounding.c));
  for (const text of report.remarks) remark(text);
  if (output !== undefined) writeMatrix(output, d, { format: report.store });
  const offer = offerExample(report, example);
  printReport(flags, report, () => [...describeGemm(d, output), ...offer]);
}

export function registerGemm(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'gemm <A> <B> [C]',
      summary: 'compute D = αAB + βC from .npy, .npz, .safetensors, .mat or text files',
      example:
        'tcemu gemm A.npy B.npy --model b200 --in bf16 --like torch -o D.npy\n  tcemu gemm layer.npz:x layer.npz:weight --transpose-b --model h100 --in e4m3',
      options: [
        flag.modelOption().makeOptionMandatory(),
        flag.formatOptions(),
        problemOptions(),
        scheduleFlags(),
        quantisingFlags(),
        flag.repeatedOption('--against <model>', 'a model to compare with; repeat it for more'),
        new Option('--example <file>', 'save the worst element that differs as a vector file, for dot'),
        new Option(
          '--reference <values>',
          'binary64 product to measure the error by: given, rounded or none (default: given)',
        ),
        flag.countOption('--reference-rows <count>', 'estimate the error from this many rows (default: all)'),
        new Option('--no-spot-checks', 'do not repeat elements of a long product on the scalar reference'),
        readOptions(),
        flag.engineOptions(),
        flag.outputOption('the file for D: .npy, .npz, .safetensors, .mat, .csv, .tsv or .txt'),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
