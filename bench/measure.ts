// One measurement, in a process of its own, so that its peak memory and its start-up are its own.
import { dotManyBits, gemm, type SweepOptions, sweep, toBits } from 'tcemu';

export interface Task {
  kind: 'sweep' | 'evaluate' | 'gemm';
  options: SweepOptions;
  /** Samples, or the side of the matrices. Default: what takes about TARGET_SECONDS. */
  size?: number;
}

export interface Measurement {
  size: number;
  seconds: number;
  /** From the start of the process to the first small result, compiling included. */
  startSeconds: number;
  peakMegabytes: number;
  /** Of a small run that is the same for every engine. */
  fingerprint: string;
}

const TARGET_SECONDS = 2;
const GIVEN_ROWS = 2 ** 19;
const K = 16;

function uniformValues(length: number, seed: number): Float64Array {
  let state = seed;
  return new Float64Array(length).map(() => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return state / 2 ** 31;
  });
}

const sumOf = (values: ArrayLike<number | bigint>): string =>
  String(Array.from(values, Number).reduce((sum, value) => sum + value));

type Run = (size: number) => Promise<{ seconds: number; fingerprint: () => string }>;

function givenRows(options: SweepOptions): Run {
  let [a, b] = [1, 2].map(() => toBits([], options.in).bits);
  return async (size) => {
    const most = Math.min(size, GIVEN_ROWS);
    if (a.length < most * K)
      [a, b] = [1, 2].map((seed) => toBits(uniformValues(most * K, seed), options.in).bits);
    const began = performance.now();
    let d: ArrayLike<number | bigint> = [];
    for (let done = 0; done < size; done += most) {
      const rows = Math.min(most, size - done);
      d = await dotManyBits(a.subarray(0, rows * K), b.subarray(0, rows * K), new Uint32Array(rows), {
        ...options,
        onProgress: undefined,
      });
    }
    return { seconds: (performance.now() - began) / 1000, fingerprint: () => sumOf(d) };
  };
}

function runner({ kind, options }: Task): Run {
  if (kind === 'evaluate') return givenRows(options);
  return async (size) => {
    if (kind === 'sweep') {
      const { seconds, digest, comparisons } = await sweep({ ...options, samples: size });
      return { seconds, fingerprint: () => `${digest} ${comparisons.map(({ mismatches }) => mismatches)}` };
    }
    const [a, b] = [1, 2].map((seed) => ({ rows: size, cols: size, data: uniformValues(size * size, seed) }));
    const { report, data } = await gemm(a, b, {
      ...options,
      reference: 'none',
      spotChecks: false,
      onProgress: undefined,
    });
    return { seconds: report.seconds, fingerprint: () => sumOf(data) };
  };
}

async function calibrate(run: Run, from: number): Promise<number> {
  for (let size = from; ; size *= 4) {
    const { seconds } = await run(size);
    if (seconds > TARGET_SECONDS / 8) return Number(((size * TARGET_SECONDS) / seconds).toPrecision(2));
  }
}

const task: Task = JSON.parse(process.argv[2]);
const run = runner(task);
const smallSize = task.kind === 'gemm' ? 16 : 1000;
const fingerprint = (await run(smallSize)).fingerprint();
const startSeconds = performance.now() / 1000;
const size = task.size ?? (await calibrate(run, smallSize));
const { seconds } = await run(size);
const measurement: Measurement = {
  size,
  seconds,
  startSeconds,
  peakMegabytes: process.resourceUsage().maxRSS / 1024,
  fingerprint,
};
console.log(JSON.stringify(measurement));
