// The loop that probe and fit run against a device, and the place to start reading this folder.
//
//   1. Ask the device the feature tests (feature-tests.ts). All its answers go into the transcript (transcript.ts).
//   2. Ask it random samples, and any cases that step 4 found.
//   3. Find the models that reproduce the transcript, and the plainest of them, called the best (solve.ts).
//   4. Hunt for inputs on which the best and the others, its rivals, differ (rivals.ts). If there are any, go to 2.
//
// Block-scaled formats have tests of their own (scaled-tests.ts), a smaller search (neighbours.ts) and no step 4.
// Steps 2 to 4 are a round. A start is one run of the device's command, which is slow, so questions go in batches.
import { type Batch, joinBatches } from '../../arithmetic/formats/batch.js';
import type { Formats } from '../../arithmetic/formats/format.js';
import type { Case } from '../../data/case.js';
import { createSampler } from '../../data/sampling/draw.js';
import { ensemblesFor, positionsOf, resolveSampling } from '../../data/sampling/ensembles.js';
import { LONG_K, longTests, SHORT_K, shortTests } from './feature-tests.js';
import type { FitHost } from './fit-host.js';
import { solveNearKnownUnit } from './neighbours.js';
import { RivalHunt } from './rivals.js';
import { scaledTests } from './scaled-tests.js';
import { type Solution, solve } from './solve.js';
import { packCases, type TestVector, testCases } from './test-vectors.js';
import type { Transcript } from './transcript.js';

/** How hard to look. probe asks no random samples, and hunts less than fit. */
export interface Effort {
  readonly seed: number;
  /** Random samples in each round, and the products in each. */
  readonly samples: number;
  readonly k: number;
  /** Products to draw in the hunt that ends the loop. */
  readonly huntBudget: number;
}

/** Every round rules out a model, so the loop would end anyway. This bounds the starts of a slow device. */
const MAX_ROUNDS = 24;
const PRODUCTS_PER_START = 2 ** 22;

function draw(
  formats: Formats,
  ensemble: string,
  k: number,
  seed: number,
  start: number,
  count: number,
): Batch {
  return createSampler(resolveSampling(formats, { ensemble, k: positionsOf({ formats, k }), seed }))({
    start,
    count,
  });
}

/** Step 1. Random edge cases go along with the tests: they show what no test was written for. */
async function runTests(host: FitHost, transcript: Transcript, seed: number): Promise<void> {
  const { formats } = host;
  const run = async (vectors: Iterable<TestVector>, k: number, edges: number): Promise<void> => {
    const cases = testCases(formats, vectors);
    const batch = joinBatches(formats, [
      packCases(formats, cases, k),
      draw(formats, 'edges', k, seed, 0, edges),
    ]);
    transcript.add({ batch, d: await host.ask(batch), tests: cases.map(({ test }) => test) });
  };
  await run(shortTests(formats), SHORT_K, 1024);
  await run(longTests(formats), LONG_K, 96);
}

/** Samples `from` up to `to`, counted over all rounds, dealt out in turn among the ensembles. */
function randomSamples(formats: Formats, { k, seed }: Effort, from: number, to: number): Batch[] {
  const ensembles = ensemblesFor(formats).reverse();
  return ensembles.map((name, place) => {
    const [start, end] = [from, to].map((count) => Math.ceil((count - place) / ensembles.length));
    return draw(formats, name, k, seed, start, end - start);
  });
}

/** Step 2. The hunt's `cases` go in one batch with the random samples if they are no longer, to save a start. */
async function runRound(
  host: FitHost,
  transcript: Transcript,
  effort: Effort,
  round: number,
  cases: readonly Case[],
): Promise<void> {
  const { formats } = host;
  const ask = async (batches: readonly Batch[]): Promise<void> => {
    const batch = joinBatches(formats, batches);
    if (batch.c.length > 0) transcript.add({ batch, d: await host.ask(batch) });
  };
  const aimed = [packCases(formats, cases, effort.samples > 0 ? effort.k : 1)];
  if (effort.samples === 0 || aimed[0].k > effort.k) await ask(aimed.splice(0));
  const [step, end] = [Math.ceil(PRODUCTS_PER_START / effort.k), (round + 1) * effort.samples];
  for (let from = round * effort.samples; from < end; from += step) {
    await ask([...aimed.splice(0), ...randomSamples(formats, effort, from, Math.min(from + step, end))]);
  }
}

/** The known unit's step is at most 64 products, so the long rows chain three, the last of them short. */
async function investigateScaled(host: FitHost, transcript: Transcript, effort: Effort): Promise<Solution> {
  const { formats } = host;
  const tests = packCases(formats, scaledTests(formats));
  const long = joinBatches(formats, randomSamples(formats, { ...effort, k: LONG_K }, 0, 96));
  for (const batch of [tests, long]) transcript.add({ batch, d: await host.ask(batch) });
  await runRound(host, transcript, effort, 0, []);
  return solveNearKnownUnit(transcript, host.breathe);
}

/** Adds the device's answers to `transcript` until no model is left, or no input is found on which those left differ. */
export async function investigate(host: FitHost, transcript: Transcript, effort: Effort): Promise<Solution> {
  if (host.formats.scaleKind) return investigateScaled(host, transcript, effort);
  await runTests(host, transcript, effort.seed);
  const hunt = new RivalHunt(host, effort.seed, effort.huntBudget);
  let solution: Solution | undefined;
  let cases: Case[] = [];
  for (let round = 0; ; round++) {
    await runRound(host, transcript, effort, round, cases);
    solution = await solve(transcript, host.breathe, solution);
    if (solution.misses.length > 0 || round === MAX_ROUNDS) return solution;
    cases = await hunt.partingCases(solution);
    if (cases.length === 0) return solution;
  }
}
