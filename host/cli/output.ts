import { toJson } from '../files/json.js';
import type { JsonFlag } from './options.js';

/** The report as JSON under --json, else as the lines that `describe` gives. */
export function printReport<Report extends object>(
  flags: JsonFlag & { engine?: string },
  report: Report,
  describe: (report: Report) => string[],
): void {
  if (
    flags.engine?.toLowerCase() === 'webgpu' &&
    'engine' in report &&
    String(report.engine).includes('scalar')
  ) {
    remark('fp64 has no WebGPU kernel, so it ran on the CPU, on the scalar engine.');
  }
  process.stdout.write(flags.json ? toJson(report) : `${describe(report).join('\n')}\n`);
}

/** Remarks go to stderr, so that stdout stays data. */
export function remark(text: string | undefined): void {
  if (text !== undefined) process.stderr.write(`${text}\n`);
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** Says 100% only of all. */
export function formatPercent(fraction: number): string {
  const percent = Number((100 * fraction).toPrecision(4));
  return percent === 100 && fraction < 1 ? '>99.99%' : `${percent}%`;
}

/** 1.23 M, 45.6 k */
export function formatAmount(amount: number): string {
  const step = Math.min(Math.max(Math.floor(Math.log10(amount) / 3), 0), 4);
  return `${Number((amount / 1000 ** step).toPrecision(3))}${['', ' k', ' M', ' G', ' T'][step]}`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Lines of aligned columns. `align` has an r for each column that is set to the right. */
export function table(rows: readonly (readonly string[])[], align = ''): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  }
  const pad = (cell: string, column: number): string =>
    align[column] === 'r' ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}
