import type { Command } from 'commander';
import { type EnginesReport, engines } from '../../api/engines.js';
import * as flag from '../options.js';
import { printReport, table } from '../output.js';

function describeEngines(report: EnginesReport): string[] {
  const rows = report.engines.map(({ name, available, description }) => [
    name,
    available ? 'runs' : 'missing',
    description,
  ]);
  return [
    ...table(rows),
    '',
    `auto picks ${report.auto ?? 'a device that fails its check'} here. It takes webgpu only on a hardware adapter.`,
  ];
}

export function registerEngines(program: Command): void {
  flag
    .addCommand(program, {
      usage: 'engines',
      summary: "say what runs here, and how to get what doesn't",
      example: 'tcemu engines',
      options: [flag.jsonOption()],
    })
    .action(async (flags: flag.JsonFlag) => printReport(flags, await engines(), describeEngines));
}
