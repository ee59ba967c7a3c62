import { type Command, Option } from 'commander';
import { FORMATS, type Format, findFormat } from '../../../src/arithmetic/formats/format.js';
import { formatsOf } from '../../../src/arithmetic/formats/formats.js';
import { viewOfValues } from '../../../src/data/matrix/given.js';
import { optionWords, STORES } from '../../../src/jobs/gemm/schedule.js';
import { type MatchOptions, matchReadings } from '../../api/match.js';
import type { Reading } from '../../jobs/match/setup.js';
import { describeMatch } from '../describe-match.js';
import { interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { printReport, remark } from '../output.js';
import { withProgress } from '../progress.js';
import {
  isScaleFile,
  problemOptions,
  quantisingFlags,
  readScales,
  type ScheduleFlags,
  scheduleFlags,
} from '../schedule-options.js';
import { type ReadFlags, readAddend, readEachWay, readOperand, readOptions } from './gemm-files.js';

type Flags = Omit<MatchOptions, 'c' | 'scaleA' | 'scaleB'> &
  ScheduleFlags &
  ReadFlags &
  flag.JsonFlag & { c?: string };

/** Bit patterns of one width may be either of two formats. Values are the same in all. */
async function readResult(path: string, stores: readonly Format[], flags: Flags): Promise<Reading[]> {
  const ways = await readEachWay(path, stores, flags);
  const [{ matrix: first }] = ways;
  const isSame =
    ways.length === stores.length &&
    ways.every(({ matrix }) => matrix.data.every((value, i) => Object.is(value, first.data[i])));
  if (isSame || ways.length === 1) for (const note of first.notes) remark(note);
  if (isSame) return [{ d: viewOfValues('D', first) }];
  return ways.map(({ format, matrix }) => ({ d: viewOfValues('D', matrix), store: format }));
}

async function run(pathA: string, pathB: string, pathD: string, flags: Flags): Promise<void> {
  const formats = formatsOf(flags);
  const open = formats.out.width === 64 ? [FORMATS.fp64] : STORES;
  const stores = flags.store === undefined ? open : [findFormat(flags.store)];
  const a = await readOperand(pathA, formats.a, flags);
  const b = await readOperand(pathB, formats.b, flags);
  const readings = await readResult(pathD, stores, flags);
  const c = flags.c === undefined ? undefined : await readAddend(flags.c, formats, flags);
  const scales = await readScales(flags, formats.a.scale);
  const report = await withProgress('products', (onProgress) =>
    matchReadings(a, b, readings, { ...flags, ...scales, c, signal: interruptSignal(), onProgress }),
  );
  for (const text of report.remarks) remark(text);

  const [scaleA, scaleB] = [flags.scaleA, flags.scaleB].map((text) => isScaleFile(text) && text);
  const fileWords = optionWords({ scaleA, scaleB, bits: flags.bits, decimal: flags.decimal });
  for (const entry of [...report.candidates, ...report.unconfirmed]) {
    entry.arguments = [...(flags.c === undefined ? [] : [flags.c]), ...entry.arguments, ...fileWords];
  }
  if (!report.found) process.exitCode = 1;
  printReport(flags, report, () => describeMatch(report, [pathA, pathB]));
}

export function registerMatch(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'match <A> <B> <D>',
      summary: "find the card and schedule that gave a GPU's product, or the elements that none can",
      example: 'tcemu match A.npy B.npy D.npy --in bf16',
      options: [
        flag.formatOptions(),
        flag.modelOption(),
        new Option('--c <file>', 'the matrix C, or a bias'),
        problemOptions(),
        scheduleFlags(),
        quantisingFlags(),
        readOptions(),
        flag.engineOptions(),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
