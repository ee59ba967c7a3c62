// Fits every preset and many random models through real device processes, and checks each result by other means.
//   npm run build && npx tsx bench/fit.ts [--seed 0] [--models 200] [--no-presets]
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { FitReport } from '../host/api/fit.js';
import { formatNames } from '../src/arithmetic/formats/formats.js';
import type { Unit } from '../src/arithmetic/models/model.js';
import { parameterNamesFor } from '../src/jobs/fit/space.js';
import { buildDevice } from '../test/fit/device.js';
import { distinctPresets, randomUnit } from '../test/fit/random-model.js';

const LIMIT_SECONDS = 10;
const CLI = join(import.meta.dirname, '../dist/cli.cjs');

function tcemu<Report>({ formats }: Unit, ...words: string[]): Report {
  const names = formatNames(formats);
  const all = [CLI, ...words, '--in', names.in, '--out', names.out, '--json'];
  const { stdout, stderr, status } = spawnSync(process.execPath, all, { encoding: 'utf8' });
  if (stdout === '') throw new Error(`tcemu ${words[0]} exited with status ${status}: ${stderr.trim()}`);
  return JSON.parse(stdout);
}

/** Where the parameters differ, hunts with a seed that the fit did not use, at the usual lengths and a long one. */
function differs(unit: Unit, report: FitReport): boolean {
  const truth: Record<string, unknown> = { ...unit.model };
  const isSame = Object.entries(report.parameters).every(([name, value]) => truth[name] === value);
  if (isSame && report.base === (unit.model.kind === 'block' ? 'custom' : unit.model.kind)) return false;
  const pair = ['hunt', '--model', unit.name, '--against', report.model, '--seed', '987654321'];
  return [
    ['-n', '1e6'],
    ['-n', '5e4', '--k', '260'],
  ].some((size) => tcemu<{ found: boolean }>(unit, ...pair, ...size).found);
}

function faultOf(unit: Unit, report: FitReport, isPreset: boolean): string | undefined {
  const { model } = unit;
  if (report.mismatches > 0) return `${report.mismatches} samples are unexplained`;
  if (isPreset && !report.presets.includes(unit.name)) return 'the preset is not named';
  if (model.kind === 'block') {
    const lost = parameterNamesFor(unit.formats).find(
      (name) => !(report.candidates[name] ?? [report.parameters[name]]).includes(model[name]),
    );
    if (lost) return `the true ${lost} is not among the candidates`;
  }
  return differs(unit, report) ? `${report.model} gives other results` : undefined;
}

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '0' },
    models: { type: 'string', default: '200' },
    'no-presets': { type: 'boolean', default: false },
  },
});
const presets = values['no-presets'] ? [] : distinctPresets();
const randoms = Array.from({ length: Number(values.models) }, (_, i) => randomUnit(Number(values.seed), i));
const folder = mkdtempSync(join(tmpdir(), 'tcemu-fit-'));
const runs: { label: string; seconds: number }[] = [];
let failures = 0;
try {
  const deviceFor = buildDevice(folder);
  for (const unit of [...presets, ...randoms]) {
    const label = `${unit.name} (${Object.values(formatNames(unit.formats)).join(' to ')})`;
    const began = performance.now();
    const report = tcemu<FitReport>(unit, 'fit', '--device', deviceFor(unit), '--seed', values.seed);
    const seconds = (performance.now() - began) / 1000;
    runs.push({ label, seconds });
    const slowness = seconds >= LIMIT_SECONDS ? `it took ${seconds.toFixed(1)} s` : undefined;
    const fault = faultOf(unit, report, presets.includes(unit)) ?? slowness;
    if (fault !== undefined) console.log(`FAILED ${label}: ${fault}`);
    failures += Number(fault !== undefined);
    if (runs.length % 25 === 0) console.error(`${runs.length} of ${presets.length + randoms.length}`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}

runs.sort((x, y) => x.seconds - y.seconds);
const [median, slowest] = [runs[runs.length >> 1], runs[runs.length - 1]];
console.log(`${presets.length} presets and ${randoms.length} random models: ${failures} failed.`);
console.log(
  `Median ${median.seconds.toFixed(2)} s. Slowest ${slowest.seconds.toFixed(2)} s: ${slowest.label}.`,
);
process.exitCode = failures > 0 ? 1 : 0;
