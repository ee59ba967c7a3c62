// The sections that run every engine on the same work.
import { execSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import type { EnginesReport, SweepOptions } from 'tcemu';
import { formatAmount } from '../host/cli/output.js';
import type { Measurement, Task } from './measure.js';
import { flags, heading, node, ratio, row, type Section, scratch } from './section.js';

// Bundled, so that no TypeScript loader counts toward a measurement's memory.
const script = scratch('measure.mjs');
const library = pathToFileURL(resolve('dist/index.js')).href;
buildSync({
  entryPoints: ['bench/measure.ts'],
  outfile: script,
  bundle: true,
  format: 'esm',
  alias: { tcemu: library },
  external: [library],
});

const measure = (task: Task): Measurement => JSON.parse(node(script, JSON.stringify(task)));
const rateOf = ({ size, seconds }: Measurement): number => size / seconds;
/** The best of three for each task. Taking turns spreads a shared machine's slow spells over all of them. */
function compare(tasks: readonly Task[]): Measurement[] {
  const rounds = [1, 2, 3].map(() => tasks.map(measure));
  return tasks.map((_, i) => rounds.map((round) => round[i]).sort((x, y) => rateOf(y) - rateOf(x))[0]);
}

const megabytes = ({ peakMegabytes }: Measurement): string => peakMegabytes.toFixed(0);

export const found: EnginesReport = JSON.parse(node('dist/cli.cjs', 'engines', '--json'));
const engines = found.engines
  .filter(({ available }) => available)
  .map(({ name }) => name)
  .reverse();
const isSoftware = found.engines[0].description.includes('software');
const labelOf = (engine: string): string =>
  engine === 'webgpu' && isSoftware ? 'webgpu (software)' : engine;
const peers = (flags.peer ?? [])
  .map((peer) => peer.split(/=(.*)/s))
  .map(([name, command]) => ({ name, rate: Number(execSync(command)) }));
const peerRate = Math.max(...peers.map(({ rate }) => rate));
const againstPeer = (products: number): string[] => (peers.length > 0 ? [ratio(products, peerRate)] : []);
const peerColumn = peers.length > 0 ? ['× fastest peer'] : [];

const FP16: SweepOptions = { model: 'h100', against: 'a100', in: 'fp16' };
const WORK: [name: string, products: number, task: Task][] = [
  ['sweep fp16, h100 against a100', 32, { kind: 'sweep', options: FP16 }],
  ['sweep bf16, h100 against a100', 32, { kind: 'sweep', options: { ...FP16, in: 'bf16' } }],
  ['sweep e4m3, h100 against l40s', 64, { kind: 'sweep', options: { ...FP16, against: 'l40s', in: 'e4m3' } }],
  ['sweep fp16, h100 against exact', 32, { kind: 'sweep', options: { ...FP16, against: 'exact' } }],
  ['given fp16 rows, h100', 16, { kind: 'evaluate', options: { model: 'h100', in: 'fp16' } }],
];

export const ENGINE_SECTIONS: Record<string, Section> = {
  engines() {
    heading(
      'Engines',
      'Work',
      'Engine',
      'Samples/s',
      'Products/s',
      '× scalar',
      ...peerColumn,
      'Peak MB',
      'Start-up s',
    );
    for (const [name, products, task] of WORK) {
      const runs = engines.map((engine) => measure({ ...task, options: { ...task.options, engine } }));
      if (runs.some(({ fingerprint }) => fingerprint !== runs[0].fingerprint))
        throw new Error(`The engines disagree on: ${name}`);
      for (const [i, run] of runs.entries()) {
        const rate = rateOf(run);
        const speeds = [
          formatAmount(rate),
          formatAmount(rate * products),
          ratio(rate, rateOf(runs[0])),
          ...againstPeer(rate * products),
        ];
        row(name, labelOf(engines[i]), ...speeds, megabytes(run), run.startSeconds.toFixed(2));
      }
    }
  },

  threads() {
    heading(
      'Threads: 10^8 samples of the fp16 sweep on wasm',
      'Threads',
      'Samples/s',
      '× one thread',
      'Peak MB',
    );
    const cores = availableParallelism();
    const counts = [...new Set([1, 2, 4, 8, 16, 32, 64, cores])].filter((count) => count <= cores);
    const runs = compare(
      counts.map((threads) => ({ kind: 'sweep', options: { ...FP16, engine: 'wasm', threads }, size: 1e8 })),
    );
    for (const [i, run] of runs.entries())
      row(counts[i], formatAmount(rateOf(run)), ratio(rateOf(run), rateOf(runs[0])), megabytes(run));
  },

  size() {
    heading(
      'Ten times the size: the fp16 sweep',
      'Engine',
      'Samples',
      'Seconds',
      'Peak MB',
      'Time at 10×',
      'Peak MB at 10×',
    );
    for (const engine of engines) {
      const small = measure({ kind: 'sweep', options: { ...FP16, engine } });
      const large = measure({ kind: 'sweep', options: { ...FP16, engine }, size: 10 * small.size });
      row(
        labelOf(engine),
        formatAmount(small.size),
        small.seconds.toFixed(2),
        megabytes(small),
        ratio(large.seconds, small.seconds),
        megabytes(large),
      );
    }
  },

  ensembles() {
    heading('Ensembles: the bf16 sweep on wasm', 'Ensemble', 'Samples/s', 'Time against narrow');
    const names = ['narrow', 'wide', 'subnormal', 'subnormal-c0', 'extended', 'normal', 'bits', 'edges'];
    const options: SweepOptions = { ...FP16, in: 'bf16', engine: 'wasm' };
    const runs = compare(
      names.map((ensemble) => ({ kind: 'sweep', options: { ...options, ensemble }, size: 4e7 })),
    );
    for (const [i, run] of runs.entries())
      row(names[i], formatAmount(rateOf(run)), ratio(run.seconds, runs[0].seconds));
  },

  gemm() {
    heading(
      'Matrix products: H100, packing included',
      'Engine',
      'Input',
      'Size',
      'Seconds',
      'Products/s',
      ...peerColumn,
      'Peak MB',
    );
    const sides = {
      scalar: [128],
      wasm: flags.large ? [1536, 4096] : [1536],
      webgpu: [isSoftware ? 384 : 1536],
    };
    const runs = engines.flatMap((engine) =>
      ['bf16', ...(engine === 'scalar' ? [] : ['e4m3'])].flatMap((input) =>
        sides[engine].map((size) => ({ engine, input, size })),
      ),
    );
    for (const { engine, input, size } of runs) {
      const run = measure({ kind: 'gemm', options: { model: 'h100', in: input, engine }, size });
      const rate = size ** 3 / run.seconds;
      row(
        labelOf(engine),
        input,
        `${size}³`,
        run.seconds.toFixed(2),
        formatAmount(rate),
        ...againstPeer(rate),
        megabytes(run),
      );
    }
    for (const { name, rate } of peers)
      row(`peer: ${name}`, 'bf16', '', '', formatAmount(rate), ...againstPeer(rate), '');
  },

  start() {
    heading('Whole commands, median of 11', 'Command', 'Milliseconds');
    for (const command of [
      'dot --model v100 --in fp16 --a 1.5,2 --b 1.5,3',
      'sweep --model h100 --against a100 --in fp16 -n 1e4',
    ]) {
      const times = Array.from({ length: 11 }, () => {
        const began = performance.now();
        node('dist/cli.cjs', ...command.split(' '));
        return performance.now() - began;
      });
      row(`\`tcemu ${command}\``, times.sort((x, y) => x - y)[5].toFixed(0));
    }
  },
};
