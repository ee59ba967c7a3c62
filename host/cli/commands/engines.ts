import type { Command } from 'commander';
import { type EnginesReport, engines } from '../../api/engines.js';
import * as flag from '../options.js';
import { indent, printReport, table } from '../output.js';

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

export function registerEngines(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'engines',
      summary: "say what runs here, and how to get what doesn't",
      example: 'tcemu engines',
      options: [flag.engineOptions().filter((option) => option.name() === 'adapter'), flag.jsonOption()],
    })
    .action(async (flags: flag.JsonFlag & { adapter?: string }) =>
      printReport(flags, await engines(flags), describeEngines),
    );
}
