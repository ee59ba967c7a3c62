// What every section of the benchmark shares: the flags, a scratch folder and Markdown tables.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

export type Section = () => void | Promise<void>;

export const { values: flags } = parseArgs({
  options: {
    only: { type: 'string' },
    large: { type: 'boolean' },
    peer: { type: 'string', multiple: true },
    kernel: { type: 'string' },
    listings: { type: 'string' },
  },
});

const folder = mkdtempSync(join(tmpdir(), 'tcemu-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

export const scratch = (name: string): string => join(folder, name);

export const node = (...args: string[]): string => execFileSync(process.execPath, args, { encoding: 'utf8' });
export const ratio = (x: number, y: number): string => `${(x / y).toFixed(x < 10 * y ? 2 : 0)}×`;
export const row = (...cells: (string | number)[]): void => console.log(`| ${cells.join(' | ')} |`);

export function heading(title: string, ...columns: string[]): void {
  console.log(`\n### ${title}\n`);
  row(...columns);
  row(...columns.map(() => '---'));
}
