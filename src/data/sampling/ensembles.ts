import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import { FORMATS, type Format, type Formats, formatName } from '../../arithmetic/formats/format.js';
import { positionsPerProduct } from '../../arithmetic/formats/formats.js';
import { formatValue } from '../../arithmetic/formats/literal.js';
import { patternOf } from '../../arithmetic/formats/sparse.js';
import { integerIn, isRecord, oneOf } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { edgeRecipes } from './edge-kinds.js';
import type { Recipe } from './edge-recipes.js';

export const UNIFORM_ENSEMBLES = ['narrow', 'wide', 'subnormal', 'subnormal-c0', 'extended'] as const;
export const ENSEMBLES = [...UNIFORM_ENSEMBLES, 'normal', 'bits', 'edges'] as const;
const GENERATORS = ['threefry', 'mt19937'] as const;

type UniformName = (typeof UNIFORM_ENSEMBLES)[number];
export type EnsembleName = (typeof ENSEMBLES)[number];

/** Each of a, b and c is uniform over ±bound. */
export interface Bounds {
  readonly a: number;
  readonly b: number;
  readonly c: number;
}

export type Distribution =
  | { readonly kind: 'uniform'; readonly bounds: Bounds }
  | { readonly kind: 'normal' }
  | { readonly kind: 'bits' }
  | { readonly kind: 'edges'; readonly recipes: readonly Recipe[] };

/** All that fixes the sample at each index. Plain data, so it can cross to a worker. */
export interface Sampling {
  readonly formats: Formats;
  readonly ensemble: EnsembleName;
  readonly distribution: Distribution;
  readonly generator: (typeof GENERATORS)[number];
  /** The products in a sample. With a sparse A it has twice as many positions. */
  readonly k: number;
  readonly seed: number;
}

export interface SamplingOptions {
  /** narrow (the default), wide, subnormal, subnormal-c0, extended, normal, bits or edges. */
  ensemble?: string;
  /** Your own bounds, in place of a uniform ensemble's. */
  bounds?: Partial<Bounds>;
  /** threefry (the default), or the paper's mt19937. */
  generator?: string;
  /** Products in a sample. Default: 16; 8 for tf32; 32 for formats of 8 bits or fewer; 64 if scaled. With a sparse A, positions: twice that. */
  k?: number;
  /** Default: 0. */
  seed?: number;
}

/** log2 of the bound on a and b, and on c; null is c = 0. */
type BoundTable = Partial<Record<UniformName, readonly [number, number | null]>>;

function boundTable(narrow: number, wide: number, subnormal: number): BoundTable {
  return {
    narrow: [narrow, narrow],
    wide: [wide, 100],
    subnormal: [subnormal, -126],
    'subnormal-c0': [subnormal, null],
  };
}

/** The paper's bounds. The formats that it leaves out get their whole range, and their subnormal range. */
function boundsFor(format: Format): BoundTable {
  if (format.name === 'fp64') {
    const subnormal: BoundTable = { subnormal: [-525, -1022], 'subnormal-c0': [-525, null] };
    return { narrow: [15, 15], wide: [400, 800], ...subnormal, extended: [511, 1018] };
  }
  if (format.exponentBits === 8) return { ...boundTable(15, 50, -70), extended: [63, 122] };
  if (format.exponentBits === 5) return boundTable(7, 15, -15);
  if (format.name === 'e4m3') return boundTable(7, 7, -6);
  return boundTable(format.maxExp, format.maxExp, format.minExp);
}

/** The ensembles that exist for these formats. */
export function ensemblesFor({ a }: Formats): EnsembleName[] {
  if (a.scale) return ['narrow', 'normal', 'bits', 'edges'];
  return ENSEMBLES.filter((name) => name !== 'extended' || name in boundsFor(a));
}

export function defaultK({ a }: Formats): number {
  if (a.scale) return 64;
  return a.name === 'tf32' ? 8 : a.width <= 8 ? 32 : 16;
}

/** The `k` option that gives this sampling again. */
export function positionsOf({ formats, k }: Pick<Sampling, 'formats' | 'k'>): number {
  return k * positionsPerProduct(formats);
}

function productsIn(formats: Formats, given: number | undefined): number {
  if (given === undefined) return defaultK(formats);
  const k = integerIn('k', given, 1, LIMITS.sampleK);
  const length = formats.sparse ? patternOf(formats).length : 1;
  if (k % length === 0) return k / positionsPerProduct(formats);
  throw new InputError(`With a sparse A, k counts positions and must be a multiple of ${length}, not ${k}.`);
}

/** Scaled elements and their scales are drawn as codes, so only c has a bound. */
function scaledBounds({ a, b, out }: Formats, own: Partial<Bounds> = {}): Bounds {
  if (
    !isRecord(own) ||
    Object.entries(own).some(([key, bound]) => key !== 'c' && bound !== { a, b }[key as 'a']?.maxValue)
  )
    throw new InputError('A block-scaled format has a bound on c alone, as in c=0.');
  return { a: a.maxValue, b: b.maxValue, c: checkBound('c', out, own.c ?? powerOfTwo(7)) };
}

function checkBound(what: string, format: Format, bound: unknown): number {
  if (typeof bound === 'number' && bound >= 0 && bound <= format.maxValue) return bound + 0;
  throw new InputError(
    `The bound on ${what} must be from 0 to ${formatValue(format.maxValue)}, the largest ${format.name}, not ${quote(bound)}.`,
  );
}

function uniformBounds(formats: Formats, name: UniformName, own: Partial<Bounds> = {}): Bounds {
  if (!isRecord(own)) throw new InputError(`bounds must be an object with a, b or c, not ${quote(own)}.`);
  for (const key of Object.keys(own)) oneOf('bound', key, ['a', 'b', 'c']);
  const [forA, forB] = [formats.a, formats.b].map((format) => boundsFor(format)[name]);
  if (forA === undefined || forB === undefined) {
    throw new InputError(
      `${formats.a.name} has no ${name} ensemble. It has ${ensemblesFor(formats).join(', ')}.`,
    );
  }
  const { out } = formats;
  const c = forA[1] === null ? 0 : Math.min(powerOfTwo(Math.max(forA[1], out.minExp)), out.maxValue);
  return {
    a: checkBound('a', formats.a, own.a ?? powerOfTwo(forA[0])),
    b: checkBound('b', formats.b, own.b ?? powerOfTwo(forB[0])),
    c: checkBound('c', out, own.c ?? c),
  };
}

function distributionOf(
  formats: Formats,
  name: EnsembleName,
  k: number,
  own?: Partial<Bounds>,
): Distribution {
  if (name !== 'normal' && name !== 'bits' && name !== 'edges') {
    if (formats.a.scale && name !== 'narrow') {
      throw new InputError(
        `${formatName(formats.a)} has no ${name} ensemble. It has ${ensemblesFor(formats).join(', ')}.`,
      );
    }
    return {
      kind: 'uniform',
      bounds: formats.a.scale ? scaledBounds(formats, own) : uniformBounds(formats, name, own),
    };
  }
  if (own !== undefined) throw new InputError(`The ${name} ensemble has no bounds. Use them with narrow.`);
  return name === 'edges'
    ? { kind: name, recipes: Object.values(edgeRecipes(formats, k)).flat() }
    : { kind: name };
}

function checkMt19937(distribution: Distribution, seed: number): void {
  if (distribution.kind !== 'uniform') {
    throw new InputError(`mt19937 draws only the uniform ensembles: ${UNIFORM_ENSEMBLES.join(', ')}.`);
  }
  integerIn('The seed of mt19937', seed, 0, 2 ** 32 - 1);
  if (Math.max(...Object.values(distribution.bounds)) > FORMATS.fp32.maxValue / 2) {
    throw new InputError('mt19937 draws floats, so its bounds must be below 2^127.');
  }
}

export function resolveSampling(formats: Formats, options: SamplingOptions): Sampling {
  const ensemble = oneOf('ensemble', options.ensemble ?? 'narrow', ENSEMBLES);
  const generator = oneOf('generator', options.generator ?? 'threefry', GENERATORS);
  const k = productsIn(formats, options.k);
  const seed = integerIn('seed', options.seed ?? 0, 0, LIMITS.count);
  const distribution = distributionOf(formats, ensemble, k, options.bounds);
  if (generator === 'mt19937' && formats.a.scale)
    throw new InputError('mt19937 draws no block-scaled format.');
  if (generator === 'mt19937') checkMt19937(distribution, seed);
  return { formats, ensemble, distribution, generator, k, seed };
}

/** The indices from `start` up to `start + count`. */
export interface Range {
  readonly start: number;
  readonly count: number;
}

export function resolveRange(start: unknown, samples: unknown): Range {
  const range = {
    start: integerIn('start', start ?? 0, 0, LIMITS.count),
    count: integerIn('The number of samples', samples, 1, LIMITS.count),
  };
  if (range.count > LIMITS.count - range.start) {
    throw new InputError('The last index would pass 2^53. Lower the start or the number of samples.');
  }
  return range;
}
