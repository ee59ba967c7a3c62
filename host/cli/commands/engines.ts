import { type Command, Option } from 'commander';
import { InputError } from '../../../src/base/errors.js';
import { checkEngine } from '../../api/check.js';
import { type EnginesReport, engines } from '../../api/engines.js';
import type { EngineOptions } from '../../options/running.js';
import { interruptSignal } from '../interrupt.js';
import * as flag from '../options.js';
import { indent, printReport, table } from '../output.js';
import { withProgress } from '../progress.js';

function describeEngines(report: EnginesReport): string[] {
  const rows = report.engines.map(({ name, available, description }) => [
    name,
    available ? 'runs' : 'missing',
    description,
  ]);
  const adapters = report.adapters.map(({ number, name, software }) => [
    `${number}`,
    name,
    software ? 'software' : 'GPU',
  ]);
  return [
    ...table(rows),
    '',
    ...(adapters.length > 0 ? ['Adapters, for --adapter:', ...indent(table(adapters)), ''] : []),
    `auto picks ${report.auto ?? 'a device that fails its check'} here. It takes webgpu only on a hardware adapter, or one that you choose.`,
    ...report.fallbacks,
  ];
}

async function run(flags: EngineOptions & flag.JsonFlag & { check?: boolean }): Promise<void> {
  if (!flags.check) {
    if (flags.engine !== undefined || flags.threads !== undefined)
      throw new InputError('--engine and --threads go with --check.');
    return printReport(flags, await engines(flags), describeEngines);
  }
  const report = await withProgress('steps', (onProgress) =>
    checkEngine({ ...flags, signal: interruptSignal(), onProgress }),
  );
  if (!report.passed) process.exitCode = 3;
  printReport(flags, report, () => [report.text]);
}

export function registerEngines(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'engines',
      summary: "say what runs here, and how to get what doesn't",
      example: 'tcemu engines',
      options: [
        new Option(
          '--check',
          'test your adapter against the reference, time it, and print a report to paste',
        ),
        flag.engineOptions(),
        flag.jsonOption(),
      ],
    })
    .action(run);
}
