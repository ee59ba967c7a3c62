// Chooses what to ask the device next. A rival is a model, other than the best, that also reproduces the transcript.
// An input parts two models if they give different results for it; then the device's answer must refute one of them.
// Such inputs are hunted on an engine, with the samplings of hunt/aim.ts. A floor is a value of minExponent.
import {
  keptBits,
  PARAMETER_NAMES,
  type ParameterName,
  RANGES,
  type Unit,
} from '../../arithmetic/models/model.js';
import { wideningCanShow } from '../../arithmetic/reference/widening.js';
import type { Case } from '../../data/case.js';
import { anchors, fewProducts, RECIPE_DEFAULTS } from '../../data/sampling/edge-recipes.js';
import { positionsOf } from '../../data/sampling/ensembles.js';
import { aimedSampling, type Ground, huntingGrounds } from '../hunt/aim.js';
import { floorTests } from './feature-tests.js';
import type { FitHost } from './fit-host.js';
import type { Solution } from './solve.js';
import { type BlockUnit, isBlockUnit, type ParameterValue, withValue } from './space.js';
import { packCases, testCases } from './test-vectors.js';

/** Products drawn for each rival in a first, short hunt. The long one runs only once this parts no rival. */
const FIRST_LOOK = 2 ** 18;
const WITNESSES_HUNTED = 10;
const CASES_PER_RIVAL = 4;
/** A minExponent this far below the highest candidate can still show, in a sum on a rounding boundary. */
const FLOORS_TRIED = 16;

/** `count` items, evenly spread, with the first and the last. */
function spread<T>(items: readonly T[], count: number): T[] {
  if (items.length <= count) return [...items];
  return Array.from({ length: count }, (_, i) => items[Math.round((i * (items.length - 1)) / (count - 1))]);
}

/** Of a long list of values, those at its ends and beside `value`: the rest lie between them. */
function valuesToTry(values: readonly ParameterValue[], value: ParameterValue): ParameterValue[] {
  const place = values.indexOf(value);
  return values.filter(
    (_, i) => values.length <= 5 || Math.abs(i - place) === 1 || i % (values.length - 1) === 0,
  );
}

/** `best` with one parameter set to each of `values`, where that still reproduces the transcript. */
async function neighbours(
  { reproduced }: Solution,
  best: BlockUnit,
  name: ParameterName,
  values: readonly ParameterValue[],
): Promise<Unit[]> {
  const found: Unit[] = [];
  for (const value of values) {
    const unit = withValue(best, name, value);
    if (value !== best.model[name] && (await reproduced.agreesWith(unit))) found.push(unit);
  }
  return found;
}

/** The same text for models that are the same, or differ only by a widening that cannot show. */
function arithmeticOf({ model, formats }: Unit): string {
  return JSON.stringify({ ...model, widenInputs: wideningCanShow(model, formats) });
}

/** A choice of the surviving models: the named ones, the best one's neighbours, and some witnesses. */
async function rivalsOf(solution: Solution): Promise<Unit[]> {
  const { best, witnesses, candidates, presets, references } = solution;
  const rivals: Unit[] = [...references, ...presets];
  for (const name of PARAMETER_NAMES) {
    if (!isBlockUnit(best)) break;
    // The lowest minExponent is the same as none.
    const values = valuesToTry(candidates[name], best.model[name]).filter(
      (value) => value !== RANGES.minExponent[0],
    );
    rivals.push(...(await neighbours(solution, best, name, values)));
  }
  // Witnesses mostly differ in several parameters, which may show together though none shows alone.
  rivals.push(...spread(witnesses, WITNESSES_HUNTED));
  const seen = new Set([arithmeticOf(best)]);
  return rivals.filter((rival) => seen.size < seen.add(arithmeticOf(rival)).size);
}

/** Samplings for a model with a high floor, under which only products near its last kept bit show anything. */
function atTheFloor({ model, formats }: Unit, ground: Ground): Ground[] {
  if (model.kind !== 'block' || (model.minExponent ?? -Infinity) < formats.out.minExp) return [];
  const lastBit = Number(model.minExponent) - keptBits(model);
  const near = {
    ...RECIPE_DEFAULTS,
    ...anchors(formats, lastBit - 2, lastBit + 4),
    nearShare: 256,
    nearSpan: 3,
  };
  const recipes = [2, 6, Infinity].map((count) => ({
    ...near,
    ...fewProducts(ground.sampling.k, count),
    cZeroShare: 96,
  }));
  return [
    { ...ground, sampling: { ...ground.sampling, distribution: { kind: 'edges', recipes } }, weight: 4 },
  ];
}

export class RivalHunt {
  private readonly host: FitHost;
  private readonly seed: number;
  private readonly budget: number;
  /** For each pair of models, the products that have been drawn without parting them. */
  private readonly spent = new Map<string, number>();

  /** `budget` is the products to draw, over all rivals, before they count as equal to the best. */
  constructor(host: FitHost, seed: number, budget: number) {
    this.host = host;
    this.seed = seed;
    this.budget = budget;
  }

  /** Inputs on which the best model and a rival differ. Whatever the device answers, it refutes one of them. */
  async partingCases(solution: Solution): Promise<Case[]> {
    const { best } = solution;
    const rivals = await rivalsOf(solution);
    const cases = await this.tryFloors(solution, rivals);
    for (const rival of rivals) cases.push(...(await this.hunt(best, rival, FIRST_LOOK)));
    if (cases.length > 0) return cases;
    const share = Math.floor(this.budget / Math.max(rivals.length, 4));
    for (const rival of rivals) cases.push(...(await this.hunt(best, rival, share)));
    return cases;
  }

  /** Goes on drawing for this pair, from where it last stopped, until `products` are spent or some cases part them. */
  private async hunt(best: Unit, rival: Unit, products: number): Promise<Case[]> {
    const pair = `${best.name} ${rival.name}`;
    const spent = this.spent.get(pair) ?? 0;
    if (products <= spent) return [];
    let found: Case[] = [];
    const grounds = this.grounds(best, rival);
    const weights = grounds.reduce((total, { weight }) => total + weight, 0);
    for (const { sampling, weight } of grounds) {
      if (found.length > 0) break;
      const [start, end] = [spent, products].map((amount) =>
        Math.floor((amount * weight) / weights / sampling.k),
      );
      if (end > start)
        found = await this.host.compare({ units: [best, rival], sampling }, { start, count: end - start });
    }
    if (found.length === 0) this.spent.set(pair, products);
    return spread(found, CASES_PER_RIVAL);
  }

  /** Where to hunt, likeliest first. */
  private grounds(best: Unit, rival: Unit): Ground[] {
    // Ties that only two terms can make are rare among four.
    const two = positionsOf({ formats: best.formats, k: 2 });
    const shortest = { name: 'aimed', sampling: aimedSampling(best, rival, two, this.seed), weight: 4 };
    const [short, long, ...general] = huntingGrounds(best, rival, this.seed);
    return [
      shortest,
      short,
      long,
      ...[short, long].flatMap((ground) => atTheFloor(best, ground)),
      ...general,
    ];
  }

  /** Random samples seldom reach a low minExponent, so each of the likely ones gets tests of its own. */
  private async tryFloors(solution: Solution, rivals: readonly Unit[]): Promise<Case[]> {
    const { formats, evaluate } = this.host;
    const { best, candidates } = solution;
    if (!isBlockUnit(best)) return [];
    const floors = await neighbours(
      solution,
      best,
      'minExponent',
      candidates.minExponent.slice(-FLOORS_TRIED),
    );
    const found: Case[] = [];
    for (const rival of [...rivals, ...floors].filter(isBlockUnit)) {
      const isHigher = (rival.model.minExponent ?? -Infinity) > (best.model.minExponent ?? -Infinity);
      const cases = testCases(formats, floorTests(formats, isHigher ? rival.model : best.model));
      if (cases.length === 0) continue;
      const batch = packCases(formats, cases);
      const [own, others] = [await evaluate(best, batch), await evaluate(rival, batch)];
      found.push(
        ...spread(
          cases.filter((_, row) => own[row] !== others[row]),
          CASES_PER_RIVAL,
        ),
      );
    }
    return found;
  }
}
