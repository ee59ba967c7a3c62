// A quick conformance test and timing of one engine, for users who have a GPU that the project has not seen.

import { platform } from '#platform';
import manifest from '../../package.json' with { type: 'json' };
import { EngineError, messageOf } from '../../src/base/errors.js';
import { WrongBitsError } from '../engines/engine.js';
import { checkEngineOptions, withEngine } from '../engines/select.js';
import { MATRIX_CHECKS, matrixFor, SWEEP_CHECKS } from '../jobs/check/cases.js';
import { type EngineOptions, engineOptionsOf, type ProgressOptions } from '../options/running.js';
import { Pacer } from '../pacing/pacer.js';
import { adapters } from './engines.js';
import { gemmBits } from './gemm.js';
import { type SweepOptions, sweep } from './sweep.js';

export interface CheckReport {
  version: 1;
  engine: string;
  /** The adapter's name, or the threads. */
  description: string;
  passed: boolean;
  /** Each holds the engine to the scalar reference. `fault` is null if all bits agree. */
  tests: { name: string; fault: string | null }[];
  /** Empty unless every test passed. */
  timings: { name: string; perSecond: number; unit: string }[];
  /** All of this, with tcemu's version and the platform, to paste into a bug report. */
  text: string;
}

const SAMPLES = 1500;
/** A timing grows its work until it takes this long. */
const TIMING_SECONDS = 0.4;
const MAX_SIDE = 4096;

type Test = { name: string; results(options: EngineOptions): Promise<string> };

const TESTS: Test[] = [
  ...SWEEP_CHECKS.map((job) => ({
    name: `sweep ${job.in}, ${job.ensemble}${job.k ? `, k = ${job.k}` : ''}: ${job.model} against ${job.against}`,
    async results(options: EngineOptions) {
      const samples = Math.ceil((32 * SAMPLES) / Math.max(job.k ?? 0, 32));
      const { digest, classes, comparisons } = await sweep({ ...job, samples, ...options });
      return JSON.stringify([digest, classes, comparisons]);
    },
  })),
  ...MATRIX_CHECKS.map(({ ensemble, ...job }) => ({
    name: `gemm ${job.in}, ${ensemble}: ${job.model}${'like' in job ? `, like ${job.like}` : ''}`,
    async results(options: EngineOptions) {
      const { a, b } = matrixFor(job.in, ensemble, 70, 200);
      return (await gemmBits(a, b, { ...job, transposeB: true, reference: 'none', ...options })).data.join();
    },
  })),
];

async function faultOf({ results }: Test, options: EngineOptions): Promise<string | null> {
  try {
    const own = await results(options);
    return own === (await results({ engine: 'scalar', signal: options.signal }))
      ? null
      : "Its bits differ from the reference's.";
  } catch (error) {
    if (error instanceof EngineError) return messageOf(error);
    throw error;
  }
}

/** `run` does work of a size, and gives its amount and its time. The first run, which compiles, does not count. */
async function rateOf(
  sizes: readonly number[],
  run: (size: number) => Promise<[amount: number, seconds: number]>,
): Promise<number> {
  let [amount, seconds] = await run(sizes[0]);
  for (const size of sizes) {
    [amount, seconds] = await run(size);
    if (seconds > TIMING_SECONDS) break;
  }
  return amount / seconds;
}

function timingsFor(options: EngineOptions): { name: string; unit: string; measure(): Promise<number> }[] {
  const job: SweepOptions = { model: 'h100', against: 'a100', in: 'fp16', ...options };
  const sweepRate = (): Promise<number> =>
    rateOf([1e5, 1e6, 1e7, 1e8, 1e9, 1e10], async (samples) => [
      samples,
      (await sweep({ ...job, samples })).seconds,
    ]);
  const gemmRate = (input: string) => (): Promise<number> =>
    rateOf([128, 256, 512, 1024, 2048, MAX_SIDE], async (side) => {
      const { a, b } = matrixFor(input, 'normal', side, side);
      const { report } = await gemmBits(a, b, {
        model: 'h100',
        in: input,
        reference: 'none',
        spotChecks: false,
        ...options,
      });
      return [side ** 3, report.seconds];
    });
  return [
    { name: 'sweep fp16: h100 against a100', unit: 'samples', measure: sweepRate },
    ...['bf16', 'e4m3'].map((input) => ({
      name: `gemm ${input}: h100`,
      unit: 'products',
      measure: gemmRate(input),
    })),
  ];
}

function textOf({ engine, description, passed, tests, timings }: Omit<CheckReport, 'text'>): string {
  const failed = tests.filter(({ fault }) => fault !== null);
  return [
    `tcemu ${manifest.version} on ${platform.describe()}`,
    `${engine}: ${description}`,
    passed
      ? `All ${tests.length} tests give the reference's bits.`
      : `${failed.length} of ${tests.length} tests FAILED:`,
    ...failed.map(({ name, fault }) => `  ${name}\n    ${fault}`),
    ...timings.map(
      ({ name, perSecond, unit }) =>
        `  ${name}: ${Number((perSecond / 1e6).toPrecision(3)).toLocaleString('en-US')} M ${unit}/s`,
    ),
  ].join('\n');
}

/** Tests and times an engine: by default webgpu if there is an adapter, and else wasm. */
export async function checkEngine(given: EngineOptions & ProgressOptions = {}): Promise<CheckReport> {
  const named = checkEngineOptions(given);
  const engine = named !== 'auto' ? named : (await adapters()).length > 0 ? 'webgpu' : 'wasm';
  const options = { ...engineOptionsOf(given), engine };
  const pacer = new Pacer(given);
  const report: Omit<CheckReport, 'text'> = {
    version: 1,
    engine,
    description: '',
    passed: false,
    tests: [],
    timings: [],
  };
  const timings = timingsFor(options);
  const advance = (): Promise<void> =>
    pacer.report(report.tests.length + report.timings.length, TESTS.length + timings.length);
  // Holding the engine keeps one device open for all the tests.
  await withEngine(options, undefined, async ({ description }) => {
    report.description = description;
    for (const test of TESTS) {
      report.tests.push({ name: test.name, fault: await faultOf(test, options) });
      await advance();
    }
    report.passed = report.tests.every(({ fault }) => fault === null);
    for (const { name, unit, measure } of report.passed ? timings : []) {
      report.timings.push({ name, perSecond: await measure(), unit });
      await advance();
    }
  }).catch((error) => {
    // A device that fails its very first check is just what a report is for.
    if (!(error instanceof WrongBitsError)) throw error;
    report.passed = false;
    report.tests.push({ name: 'first check, or a spot check', fault: error.message });
  });
  return { ...report, text: textOf(report) };
}
