// Rules candidates out on single elements of D, the probes. It works lazily: a candidate meets a probe only when all
// likelier ones have been ruled out, so a common schedule is found long before the whole space has been seen.

import type { Batch } from '../../arithmetic/formats/batch.js';
import type { Format } from '../../arithmetic/formats/format.js';
import type { Words } from '../../arithmetic/formats/words.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { isCdna, isTensorCore } from '../../arithmetic/models/model.js';
import { groupBy } from '../../base/lists.js';
import { Accumulator, stored } from '../gemm/accumulator.js';
import { storedLength, storedOrder } from '../gemm/closed-rows.js';
import { elementsOf, type Operands } from '../gemm/operands.js';
import type { Order, Run } from '../gemm/order.js';
import { type CheckedSchedule, startsFromC } from '../gemm/schedule.js';
import { BatchSpace, CutRuns, RunBatches } from './run-batches.js';
import type { Candidate, Cut, Preparation } from './space.js';

export interface Probe {
  readonly d: number;
  /** One row and one column, closed up if sparse. */
  operandsFor(preparation: Preparation): Operands;
}

/** A unit on prepared operands. */
export interface Variant {
  readonly unit: Unit;
  readonly preparation: Preparation;
  readonly stores: readonly Format[];
  readonly oddness: number;
}

interface Member {
  readonly reduce: Order['reduce'];
  readonly store: Format;
  /** The probes that it has met, and how many of them it missed. Infinity once it has been handed out. */
  met: number;
  misses: number;
}

/** The candidates that share one cut on one variant. They differ only in what happens to the unit's results. */
interface Family {
  readonly cut: Cut;
  readonly variant: Variant;
  members?: Member[];
  leastMisses: number;
}

const ELEMENT = { top: 0, left: 0, rows: 1, cols: 1 };
/** Products in the families that are screened together: few at first, and never more than the cache holds. */
const CHUNK = { first: 2 ** 17, most: 2 ** 19 };
/** What a run costs beyond its products, counted in products. */
const RUN_COST = 48;

function membersOf({ cut, variant }: Family): Member[] {
  const storesParts = (reduce: Order['reduce']): boolean => reduce === 'serial' || reduce === 'partials';
  return variant.stores.flatMap((store) =>
    cut.reductions
      .filter((reduce) => store.width < 32 || !storesParts(reduce) || reduce === cut.reductions[0])
      .map((reduce) => ({ reduce, store, met: 0, misses: 0 })),
  );
}

/** Equal where the unit gets the same a and b. An epilogue changes them only by taking α out of A. */
function factorsKey({ formats, inputRounding, epilogue }: Preparation): string {
  return `${formats.out.name} ${inputRounding} ${epilogue?.alpha ?? 1}`;
}

export function scheduleOf(
  { order, inputRounding, epilogue, store }: Candidate,
  scaleD?: number,
): CheckedSchedule {
  return { ...order, inputRounding, epilogue, scaleD, store };
}

function candidateOf({ cut, variant }: Family, { reduce, store }: Member): Candidate {
  return { ...variant.preparation, unit: variant.unit, order: { ...cut.order, reduce }, store };
}

export class Screen {
  readonly probes: Probe[] = [];
  /** Products computed so far. */
  spent = 0;
  private readonly families: Family[];
  private readonly space = new BatchSpace();
  private readonly k: number;
  private readonly scaleD: number | undefined;
  private readonly evaluate: (unit: Unit, batch: Batch) => Promise<Words>;

  constructor(
    space: { cuts: readonly Cut[]; variants: readonly Variant[]; k: number; scaleD?: number },
    evaluate: Screen['evaluate'],
  ) {
    // Beside NVIDIA's units, the IEEE chain and AMD's units are tried on plain kernels alone, which bounds the time.
    const rankOf = ({ unit: { model } }: Variant): number =>
      isCdna(model) ? 1 : isTensorCore(model) ? 0 : 2;
    const first = Math.min(...space.variants.map(rankOf));
    const suits = (variant: Variant, { order }: Cut): boolean =>
      rankOf(variant) === first ||
      (order.slices === 1 && !order.promote && order.splitLayout === 'contiguous');
    this.families = space.cuts
      .flatMap((cut) =>
        space.variants
          .filter((variant) => suits(variant, cut))
          .map((variant) => ({ cut, variant, leastMisses: 0 })),
      )
      .sort((x, y) => x.cut.oddness + x.variant.oddness - y.cut.oddness - y.variant.oddness);
    this.k = space.k;
    this.scaleD = space.scaleD;
    this.evaluate = evaluate;
  }

  /** The candidates, and those of them that have been ruled out or handed out. */
  count(): { all: number; settled: number } {
    const sizes = new Map<string, number>();
    let [all, settled] = [0, 0];
    for (const family of this.families) {
      const key = `${family.cut.reductions} ${family.variant.stores.length}`;
      sizes.set(key, sizes.get(key) ?? membersOf(family).length);
      all += sizes.get(key) as number;
      settled += family.members?.filter(({ misses }) => misses > 0).length ?? 0;
    }
    return { all, settled };
  }

  /** The likeliest candidate not yet handed out that misses at most `allowed` probes. It gives up at `budget`. */
  async next(allowed: number, budget: number): Promise<Candidate | undefined> {
    const open = this.families.filter((family) => family.leastMisses <= allowed);
    for (let start = 0, products = CHUNK.first; start < open.length && this.spent < budget; ) {
      const chunk = open.slice(start, start + Math.ceil(products / (this.k + RUN_COST)));
      for (const family of chunk) family.members ??= membersOf(family);
      for (let probe = 0; probe < this.probes.length; probe++) await this.meet(chunk, probe, allowed);
      for (const family of chunk)
        family.leastMisses = Math.min(...(family.members as Member[]).map(({ misses }) => misses));
      for (const family of chunk) {
        const member = family.members?.find(({ misses }) => misses <= allowed);
        if (member === undefined) continue;
        member.misses = Infinity;
        return candidateOf(family, member);
      }
      start += chunk.length;
      products = Math.min(2 * products, CHUNK.most);
    }
    return undefined;
  }

  private async meet(chunk: readonly Family[], probe: number, allowed: number): Promise<void> {
    const isDue = ({ met, misses }: Member): boolean => met === probe && misses <= allowed;
    // Units that are equally likely have the same cuts in a chunk, and gathering those costs more than summing them.
    const due = chunk.filter(({ members }) => members?.some(isDue));
    const teams = groupBy(due, ({ variant }) => factorsKey(variant.preparation)).flatMap((own) =>
      groupBy(own, ({ variant }) => variant.oddness),
    );
    const runsByCut = new Map<Cut, CutRuns>();
    for (const { cut, variant } of due) {
      const { formats } = variant.unit;
      if (!runsByCut.has(cut))
        runsByCut.set(cut, new CutRuns(storedOrder(formats, cut.order), storedLength(formats, this.k)));
    }
    await Promise.all(teams.map((team) => this.meetTeam(team, this.probes[probe], runsByCut, isDue)));
    this.space.clear();
  }

  private async meetTeam(
    team: readonly Family[],
    probe: Probe,
    runsByCut: ReadonlyMap<Cut, CutRuns>,
    isDue: (member: Member) => boolean,
  ): Promise<void> {
    const operandsOf = ({ variant }: Family): Operands => probe.operandsFor(variant.preparation);
    const takesC = (family: Family): boolean =>
      operandsOf(family).c !== undefined &&
      startsFromC(
        { promote: family.cut.order.promote, epilogue: family.variant.preparation.epilogue },
        (runsByCut.get(family.cut) as CutRuns).rising[0],
      );
    // Each cut's runs start from zero. Before them comes the first once more, from c, if a family needs that.
    const withC = team.filter(takesC);
    const [runs, starts, rowsWithC] = [[] as Run[], new Map<Cut, number>(), new Set<number>()];
    for (const cut of new Set(team.map((family) => family.cut))) {
      const { rising } = runsByCut.get(cut) as CutRuns;
      if (withC.some((family) => family.cut === cut)) rowsWithC.add(runs.push(rising[0]) - 1);
      starts.set(cut, runs.length);
      for (const run of rising) runs.push(run);
    }
    const { formats } = team[0].variant.preparation;
    const operands = operandsOf(withC[0] ?? team[0]);
    const rows = new RunBatches(formats, operands, runs, (index) => rowsWithC.has(index), this.space);

    const meetOn = async (families: readonly Family[]): Promise<void> => {
      const { unit } = families[0].variant;
      for (const { a, c } of rows.batches) this.spent += a.length + RUN_COST * c.length;
      const sums = rows.sums(await Promise.all(rows.batches.map((batch) => this.evaluate(unit, batch))));
      for (const family of families) {
        const { cut, members, variant } = family;
        const { epilogue } = variant.preparation;
        const elements = elementsOf(operandsOf(family), ELEMENT);
        const start = starts.get(cut) as number;
        const first = withC.includes(family) ? start - 1 : start;
        const { promote, splitK, kTile, splitLayout, slices } = cut.order;
        for (const member of (members as Member[]).filter(isDue)) {
          const { reduce, store } = member;
          // Spelt out, since spreading objects here would take a tenth of a search.
          const schedule = {
            promote,
            splitK,
            kTile,
            splitLayout,
            slices,
            reduce,
            store,
            epilogue,
            scaleD: this.scaleD,
          };
          const accumulator = new Accumulator(schedule, elements);
          (runsByCut.get(cut) as CutRuns).feed(accumulator, reduce, sums, start, first);
          if (!Object.is(stored(store, accumulator.finish()[0]), probe.d)) member.misses++;
          member.met++;
        }
      }
    };
    await Promise.all(groupBy(team, ({ variant }) => variant.unit.name).map(meetOn));
  }
}
