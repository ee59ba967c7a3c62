// The search. The likeliest candidate that agrees with the probes is run on a window of D. Where it is wrong, the
// elements that it misses become probes, which rule out its kin cheaply. One that is right is confirmed on all of D.

import { isTensorCore } from '../../../src/arithmetic/models/model.js';
import { finishNow } from '../../../src/base/pausing.js';
import { closeRow } from '../../../src/jobs/gemm/closed-rows.js';
import { type Operands, packOperands } from '../../../src/jobs/gemm/operands.js';
import { type Probe, Screen, type Variant } from '../../../src/jobs/match/screen.js';
import type { Candidate, Cut, Preparation } from '../../../src/jobs/match/space.js';
import { type Excerpt, elementOf, type Target } from '../../../src/jobs/match/target.js';
import { isCloser, type Trial, type Trials } from './trials.js';

/** The bound of a search, in products unless it says otherwise. docs/match.md states it. */
export const BUDGET = {
  window: 2 ** 27,
  /** On probes: to find a schedule; beyond that, to find its rivals; and to find the closest where there is none. */
  probes: 2 ** 31,
  rivals: 2 ** 27,
  closest: 2 ** 28,
  /** Candidates run on the window: before a match, after one, and in search of the closest. */
  trials: 64,
  rivalTrials: 16,
  closestTrials: 12,
  /** Candidates that pass the window and are run on all of D, in vain. */
  failedConfirmations: 4,
  /** Rivals are confirmed while their products come to no more than this. */
  rivalConfirmations: 2 ** 30,
};

const PROBES_PER_TRIAL = 2;
/** A D with a few wrong elements makes its true schedule miss the probes that fall on them. */
const MOST_MISSES_FORGIVEN = 4;

export interface SearchResult {
  /** Those that give every bit, the likeliest first. */
  readonly matches: Candidate[];
  /** Rivals that pass the window, but were too dear to run on all of D. */
  readonly unconfirmed: Candidate[];
  /** On all of D, if nothing matches. */
  readonly closest?: Trial;
  readonly count: { all: number; settled: number };
  /** Spent on all of D, and not on searching. */
  readonly confirmingSeconds: number;
}

function probeAt(target: Target, index: number): Probe {
  const { problem } = elementOf(target, index);
  const packed = new Map<Preparation, Operands>();
  const prepare = (preparation: Preparation): Operands => {
    const { formats } = preparation;
    const [operands] = finishNow(packOperands([problem], formats, preparation)).items;
    return formats.sparse ? closeRow(formats, operands, { top: 0, left: 0, rows: 1, cols: 1 }) : operands;
  };
  return {
    d: target.d[index],
    operandsFor(preparation) {
      const operands = packed.get(preparation) ?? prepare(preparation);
      packed.set(preparation, operands);
      return operands;
    },
  };
}

export class Search {
  private readonly trials: Trials;
  private readonly window: Excerpt;
  private readonly variants: readonly Variant[];
  private readonly screen: Screen;
  private readonly probed = new Set<number>();
  private closestOnWindow: Trial | undefined;
  private closestOnAll: Trial | undefined;
  private confirmingSeconds = 0;

  constructor(trials: Trials, window: Excerpt, cuts: readonly Cut[], variants: readonly Variant[]) {
    const { multiplier, scaleD } = trials;
    this.trials = trials;
    this.window = window;
    this.variants = variants;
    this.screen = new Screen({ cuts, variants, k: window.problem.a.cols, scaleD }, async (unit, batch) => {
      await multiplier.advance(batch.a.length);
      return multiplier.engine.evaluate(unit, batch);
    });
  }

  async run(): Promise<SearchResult> {
    const first = await this.findMatch();
    const { matches, unconfirmed } = first ? await this.findRivals(first) : { matches: [], unconfirmed: [] };
    const count = this.screen.count();
    const closest = first ? undefined : await this.findClosest();
    return { matches, unconfirmed, closest, count, confirmingSeconds: this.confirmingSeconds };
  }

  private learnFrom(trial: Trial): void {
    for (const index of this.trials.nearestMisses(trial, PROBES_PER_TRIAL, (at) => this.probed.has(at))) {
      this.probed.add(index);
      this.screen.probes.push(probeAt(this.trials.target, index));
    }
  }

  private async tryOnWindow(candidate: Candidate): Promise<Trial> {
    const trial = await this.trials.run(candidate, this.window);
    if (isCloser(trial, this.closestOnWindow)) this.closestOnWindow = trial;
    this.learnFrom(trial);
    return trial;
  }

  private get windowIsAll(): boolean {
    return this.window.indices.length === this.trials.target.d.length;
  }

  private async confirm(onWindow: Trial): Promise<Trial> {
    const began = performance.now();
    const trial = this.windowIsAll ? onWindow : await this.trials.run(onWindow.candidate);
    this.confirmingSeconds += (performance.now() - began) / 1000;
    if (isCloser(trial, this.closestOnAll)) this.closestOnAll = trial;
    if (trial !== onWindow) this.learnFrom(trial);
    return trial;
  }

  private async findMatch(): Promise<Candidate | undefined> {
    for (let tried = 0, failed = 0; tried < BUDGET.trials && failed < BUDGET.failedConfirmations; tried++) {
      const candidate = await this.screen.next(0, BUDGET.probes);
      if (candidate === undefined) return undefined;
      const trial = await this.tryOnWindow(candidate);
      if (trial.mismatches > 0) continue;
      if ((await this.confirm(trial)).mismatches === 0) return candidate;
      failed++;
    }
    return undefined;
  }

  private async findRivals(first: Candidate): Promise<Pick<SearchResult, 'matches' | 'unconfirmed'>> {
    const [matches, unconfirmed]: Candidate[][] = [[first], []];
    const budget = this.screen.spent + BUDGET.rivals;
    const product = this.windowIsAll ? 0 : this.trials.target.d.length * this.window.problem.a.cols;
    for (let tried = 0, spent = product; tried < BUDGET.rivalTrials; tried++) {
      const candidate = await this.screen.next(0, budget);
      if (candidate === undefined) break;
      const trial = await this.tryOnWindow(candidate);
      if (trial.mismatches > 0) continue;
      if (spent > BUDGET.rivalConfirmations) unconfirmed.push(candidate);
      else if ((await this.confirm(trial)).mismatches === 0) matches.push(candidate);
      spent += product;
    }
    return { matches, unconfirmed };
  }

  private async findClosest(): Promise<Trial> {
    const budget = this.screen.spent + BUDGET.closest;
    const isBeatable = (): boolean => (this.closestOnWindow as Trial).mismatches > 0;
    for (
      let tried = 0, allowed = 1;
      tried < BUDGET.closestTrials && allowed <= MOST_MISSES_FORGIVEN && isBeatable();
    ) {
      const candidate = await this.screen.next(allowed, budget);
      if (candidate === undefined) allowed++;
      else {
        await this.tryOnWindow(candidate);
        tried++;
      }
    }
    // Where no order is right, probes say nothing of the unit or the rounding. The size of the errors does.
    const { order } = (this.closestOnWindow as Trial).candidate;
    for (const { unit, preparation, stores } of isBeatable() ? this.variants : []) {
      if (!isTensorCore(unit.model) && isTensorCore(this.variants[0].unit.model)) continue;
      await this.tryOnWindow({ ...preparation, unit, order, store: stores[stores.length - 1] });
    }
    if (isBeatable() || this.closestOnAll === undefined) await this.confirm(this.closestOnWindow as Trial);
    return this.closestOnAll as Trial;
  }
}
