// Whole commands that spend their time on files: one row times a large weight, and vector files written and read.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { heading, node, row, scratch } from './section.js';

const [K, N] = [4096, 11008];
const ROWS = 10 ** 6;
const UNIT = ['--model', 'h100', '--in', 'bf16'];

/** In (-1, 1), with only the bits of `mask`. */
function uniformFloats(length: number, mask: number): Float32Array {
  const values = new Float32Array(length);
  const bits = new Int32Array(values.buffer);
  for (let i = 0, state = length; i < length; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    values[i] = state / 2 ** 31;
    bits[i] &= mask;
  }
  return values;
}

/** Loaded before the command, so that it tells its own peak, in kilobytes. */
const TELL_PEAK = `import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
if (isMainThread) process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

function measure(args: string[]): { seconds: number; megabytes: number } {
  const began = performance.now();
  const { status, stderr, output } = spawnSync(
    process.execPath,
    ['--import', pathToFileURL(scratch('peak.mjs')).href, 'dist/cli.cjs', ...args],
    { encoding: 'utf8', stdio: ['ignore', 'ignore', 'pipe', 'pipe'] },
  );
  if (status !== 0) throw new Error(`tcemu ${args[0]} failed: ${stderr}`);
  return { seconds: (performance.now() - began) / 1000, megabytes: Number(output[3]) / 1024 };
}

/** A process starts with its parent's peak, so the large matrices are made in another. */
function writeOperands(): string[] {
  const paths = ['x.npy', 'w.npy', 'w.safetensors'].map(scratch);
  const script = `import { writeMatrix } from 'tcemu';
    const [x, floats, words] = process.argv.slice(1);
    const uniformFloats = ${uniformFloats};
    writeMatrix(x, { rows: 1, cols: ${K}, data: uniformFloats(${K}, -1) });
    writeMatrix(floats, { rows: ${K}, cols: ${N}, data: uniformFloats(${K * N}, -1) });
    writeMatrix(words, { rows: ${N}, cols: ${K}, data: uniformFloats(${K * N}, -1 << 16) }, { format: 'bf16' });`;
  node('--input-type=module', '--eval', script, ...paths);
  return paths;
}

export function wholeCommands(): void {
  writeFileSync(scratch('peak.mjs'), TELL_PEAK);
  const [x, floats, words] = writeOperands();
  const rows = scratch('rows.jsonl');
  const commands = {
    [`gemm, one row times ${K}×${N}, float32 .npy`]: ['gemm', x, floats, ...UNIT],
    'The same from bf16 .safetensors, with --transpose-b': ['gemm', x, words, '--transpose-b', ...UNIT],
    'sample -o, 10^6 rows': ['sample', ...UNIT, '-n', `${ROWS}`, '-o', rows],
    'verify of those': ['verify', rows],
  };
  heading('Whole commands, h100, bf16, best of three', 'Command', 'Seconds', 'Peak MB');
  for (const [name, args] of Object.entries(commands)) {
    const [best] = [1, 2, 3].map(() => measure(args)).sort((one, other) => one.seconds - other.seconds);
    row(name, best.seconds.toFixed(2), best.megabytes.toFixed(0));
  }
}
