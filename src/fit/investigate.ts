// The loop: feature tests, then random samples, a search for the models that explain the answers, a hunt for
// inputs that part those models, and round again.
import { type Batch, joinBatches } from '../batch.js';
import type { Formats } from '../formats/format.js';
import type { Case } from '../hunt/case.js';
import { LONG_K, longTests, SHORT_K, shortTests } from '../probe/feature-tests.js';
import { packCases, type TestVector, testCases } from '../probe/vectors.js';
import { createSampler } from '../sampling/draw.js';
import { ensemblesFor, resolveSampling } from '../sampling/ensembles.js';
import type { Evidence } from './evidence.js';
import { type Explanation, explain } from './explain.js';
import type { Lab } from './lab.js';
import { RivalHunt } from './rivals.js';

export interface Plan {
  readonly seed: number;
  /** Random samples in each round, and their length. */
  readonly samples: number;
  readonly k: number;
  /** Products to draw in the hunt that ends the loop. */
  readonly huntBudget: number;
}

/** Every round refutes a model, so the loop ends anyway. This bounds the starts of a slow device. */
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
  return createSampler(resolveSampling(formats, { ensemble, k, seed }))({ start, count });
}

/** Edge cases go along with the tests: they show what no test was written for. */
async function runTests(lab: Lab, evidence: Evidence, seed: number): Promise<void> {
  const { formats } = lab;
  const run = async (vectors: Iterable<TestVector>, k: number, edges: number): Promise<void> => {
    const cases = testCases(formats, vectors);
    const batch = joinBatches(formats, [
      packCases(formats, cases, k),
      draw(formats, 'edges', k, seed, 0, edges),
    ]);
    evidence.add({ batch, d: await lab.ask(batch), tests: cases.map(({ test }) => test) });
  };
  await run(shortTests(formats), SHORT_K, 1024);
  await run(longTests(formats), LONG_K, 96);
}

/** A round's share of each ensemble, from sample `from` up to `to` of all the rounds. */
function randomSamples(formats: Formats, { k, seed }: Plan, from: number, to: number): Batch[] {
  const ensembles = ensemblesFor(formats).reverse();
  return ensembles.map((name, place) => {
    const [start, end] = [from, to].map((count) => Math.ceil((count - place) / ensembles.length));
    return draw(formats, name, k, seed, start, end - start);
  });
}

/** Sends the cases along with the random samples where they fit, to save a start. */
async function runRound(
  lab: Lab,
  evidence: Evidence,
  plan: Plan,
  round: number,
  cases: readonly Case[],
): Promise<void> {
  const { formats } = lab;
  const ask = async (batches: readonly Batch[]): Promise<void> => {
    const batch = joinBatches(formats, batches);
    if (batch.c.length > 0) evidence.add({ batch, d: await lab.ask(batch) });
  };
  const aimed = [packCases(formats, cases, plan.samples > 0 ? plan.k : 1)];
  if (plan.samples === 0 || aimed[0].k > plan.k) await ask(aimed.splice(0));
  const [step, end] = [Math.ceil(PRODUCTS_PER_START / plan.k), (round + 1) * plan.samples];
  for (let from = round * plan.samples; from < end; from += step) {
    await ask([...aimed.splice(0), ...randomSamples(formats, plan, from, Math.min(from + step, end))]);
  }
}

/** Adds the device's answers to `evidence` until the models left cannot be parted, or none is left. */
export async function investigate(lab: Lab, evidence: Evidence, plan: Plan): Promise<Explanation> {
  await runTests(lab, evidence, plan.seed);
  const hunt = new RivalHunt(lab, plan.seed, plan.huntBudget);
  let explanation: Explanation | undefined;
  let cases: Case[] = [];
  for (let round = 0; ; round++) {
    await runRound(lab, evidence, plan, round, cases);
    explanation = await explain(evidence, lab.breathe, explanation);
    if (explanation.misses.length > 0 || round === MAX_ROUNDS) return explanation;
    cases = await hunt.partingCases(explanation);
    if (cases.length === 0) return explanation;
  }
}
