// Rules candidates out on single elements of D, the probes. It works lazily: a candidate meets a probe only when all
// likelier ones have been ruled out, so a common schedule is found long before the whole space has been seen.
import { allocateBatch, type Batch } from '../../arithmetic/formats/batch.js';
import type { Format } from '../../arithmetic/formats/format.js';
import type { Words } from '../../arithmetic/formats/words.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { Accumulator, type Floats, floatsOf, stored } from '../gemm/accumulator.js';
import { elementsOf, type Operands } from '../gemm/operands.js';
import { type Order, placeOf, type Run, runsOf } from '../gemm/order.js';
import { type CheckedSchedule, startsFromC } from '../gemm/schedule.js';
import type { Candidate, Cut, Preparation } from './space.js';

export interface Probe {
  readonly d: number;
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
/** Products in the families that are screened together: few at first, then enough to keep an engine busy. */
const CHUNK = { first: 2 ** 17, most: 2 ** 23 };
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

export function scheduleOf(
  { order, inputRounding, epilogue, store }: Candidate,
  scaleD?: number,
): CheckedSchedule {
  return { ...order, inputRounding, epilogue, scaleD, store };
}

function candidateOf({ cut, variant }: Family, { reduce, store }: Member): Candidate {
  return { ...variant.preparation, unit: variant.unit, order: { ...cut.order, reduce }, store };
}

/** Rows of one batch have one length, so a run is padded with zeros, which change no sum, by up to an eighth. */
function paddedLength({ from, to }: Run): number {
  const step = 2 ** Math.max(28 - Math.clz32(to - from), 0);
  return step * Math.ceil((to - from) / step);
}

function copyRun({ strand, from, to }: Run, source: Words, target: Words, offset: number): void {
  const [read, write] = [source as Uint32Array, target as Uint32Array];
  for (let position = from, at = offset; position < to; ) {
    const first = placeOf(strand, position);
    const length = Math.min(strand.stripe - (position % strand.stripe), to - position);
    if (length > 48) write.set(read.subarray(first, first + length), at);
    else for (let i = 0; i < length; i++) write[at + i] = read[first + i];
    position += length;
    at += length;
  }
}

export class Screen {
  readonly probes: Probe[] = [];
  /** Products computed so far. */
  spent = 0;
  private readonly families: Family[];
  private readonly k: number;
  private readonly scaleD: number | undefined;
  private readonly evaluate: (unit: Unit, batch: Batch) => Promise<Words>;

  constructor(
    space: { cuts: readonly Cut[]; variants: readonly Variant[]; k: number; scaleD?: number },
    evaluate: Screen['evaluate'],
  ) {
    // Beside tensor cores, the IEEE chain is only there for a plain kernel on CUDA cores.
    const hasBlocks = space.variants.some(({ unit }) => unit.model.kind === 'block');
    const suits = ({ unit }: Variant, { order }: Cut): boolean =>
      !hasBlocks ||
      unit.model.kind === 'block' ||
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
    const byVariant = new Map<Variant, Family[]>();
    for (const family of chunk.filter(({ members }) => members?.some(isDue))) {
      if (!byVariant.get(family.variant)?.push(family)) byVariant.set(family.variant, [family]);
    }
    const { d } = this.probes[probe];
    const runsByCut = new Map<Cut, Run[]>();
    const meetAll = async ([variant, families]: [Variant, Family[]]): Promise<void> => {
      const operands = this.probes[probe].operandsFor(variant.preparation);
      const elements = elementsOf(operands, ELEMENT);
      const runs = families.map(({ cut }) => {
        runsByCut.set(cut, runsByCut.get(cut) ?? [...runsOf(cut.order, this.k)]);
        return runsByCut.get(cut) as Run[];
      });
      const results = await this.sumRuns(variant, operands, families, runs);
      for (const [i, family] of families.entries()) {
        for (const member of (family.members as Member[]).filter(isDue)) {
          const schedule = scheduleOf(candidateOf(family, member), this.scaleD);
          const accumulator = new Accumulator(schedule, elements);
          if (member.reduce === 'pairwise') addPairwise(accumulator, schedule, this.k, runs[i], results[i]);
          else for (let j = 0; j < runs[i].length; j++) accumulator.add(runs[i][j], results[i], j);
          if (!Object.is(stored(member.store, accumulator.finish()[0]), d)) member.misses++;
          member.met++;
        }
      }
    };
    await Promise.all([...byVariant].map(meetAll));
  }

  /** The unit's result for each run of each family. */
  private async sumRuns(
    { unit, preparation }: Variant,
    { a, b, c }: Operands,
    families: readonly Family[],
    runs: readonly Run[][],
  ): Promise<Floats[]> {
    const { formats } = unit;
    const counts = new Map<number, number>();
    for (const own of runs)
      for (const run of own) counts.set(paddedLength(run), (counts.get(paddedLength(run)) ?? 0) + 1);
    const groups = new Map(
      [...counts].map(([k, count]) => [
        k,
        { batch: allocateBatch(formats, k, count), next: 0, sums: new Float64Array(0) as Floats },
      ]),
    );
    const groupOf = (run: Run) => groups.get(paddedLength(run)) as NonNullable<ReturnType<typeof groups.get>>;
    for (const [i, own] of runs.entries()) {
      const start = { ...families[i].cut.order, ...preparation };
      for (const run of own) {
        const group = groupOf(run);
        const { batch } = group;
        copyRun(run, a.data, batch.a, group.next * batch.k);
        copyRun(run, b.data, batch.b, group.next * batch.k);
        if (c && startsFromC(start, run)) batch.c[group.next] = c.data[0];
        group.next++;
        this.spent += batch.k + RUN_COST;
      }
    }
    await Promise.all(
      [...groups.values()].map(async (group) => {
        group.sums = floatsOf(formats.out, await this.evaluate(unit, group.batch));
        group.next = 0;
      }),
    );
    return runs.map((own) => {
      const sums = new Float64Array(own.length);
      for (let j = 0; j < own.length; j++) {
        const group = groupOf(own[j]);
        sums[j] = group.sums[group.next++];
      }
      return sums;
    });
  }
}

/** The pairwise order takes the same runs as `rising` does, but part by part in another order. */
function addPairwise(
  accumulator: Accumulator,
  order: Order,
  k: number,
  rising: readonly Run[],
  results: Floats,
): void {
  const next: number[] = [];
  for (let j = rising.length - 1; j >= 0; j--) next[rising[j].part] = j;
  for (const run of runsOf(order, k)) accumulator.add(run, results, next[run.part]++);
}
