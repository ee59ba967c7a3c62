// A schedule is what a library does around the unit: how it rounds the inputs, cuts k, adds the parts, and scales
// and stores the sum. docs/schedules.md defines each option.
import { FORMATS, type Format, type Formats, findFormat } from '../../arithmetic/formats/format.js';
import { INPUT_ROUNDINGS, type InputRounding } from '../../arithmetic/formats/round.js';
import { integerIn, oneOf } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import type { MatrixLike } from '../../data/matrix/matrix.js';
import { fitsGrain, grainOf } from './grain.js';
import { ONE_RUN, type Order, REDUCTIONS, type Run, SPLIT_LAYOUTS } from './order.js';

export interface Schedule {
  /** A library whose options fill in those left out: cublas, torch, torch-fast, jax, cutlass, triton, deepgemm… */
  like?: string;
  /** How A and B are rounded to the input format: rne, rna, rz, ru or rd. Default: rne; rz for tf32. */
  inputRounding?: string;
  /** Every so many products, add the unit's sum to an fp32 accumulator and start it from zero again. */
  promote?: number;
  /** Sum this many parts of k apart. */
  splitK?: number;
  /** Cut k only at multiples of this. Default: 1, or a whole group or sparse pattern. */
  kTile?: number;
  /** contiguous (the default), or interleaved: tile t goes to part t mod splitK. */
  splitLayout?: string;
  /** Accumulators that take the stripes of each tile in turn. Default: 1. */
  slices?: number;
  /** How the parts are added: fp32 (the default), serial, partials or pairwise. */
  reduce?: string;
  /** Apply α and β after the product, in fp32, and not to A and C before it. */
  epilogue?: boolean;
  /** A number; or a matrix, laid out as A is given, with a scale for each row or for each run of k. In a block-scaled format, the block scales. */
  scaleA?: number | MatrixLike;
  /** Likewise, for the columns of B. */
  scaleB?: number | MatrixLike;
  /** One more factor before an fp8 store. */
  scaleD?: number;
  /** The format that D is rounded to last: fp32, bf16, fp16, e4m3 or e5m2. Default: the output format. */
  store?: string;
}

export const SCHEDULE_OPTIONS = [
  'like',
  'inputRounding',
  'promote',
  'splitK',
  'kTile',
  'splitLayout',
  'slices',
  'reduce',
  'epilogue',
  'scaleA',
  'scaleB',
  'scaleD',
  'store',
] as const satisfies (keyof Schedule)[];

export interface CheckedSchedule extends Order {
  /** Absent for each format's default. */
  readonly inputRounding?: InputRounding;
  /** α and β, when they come after the product. */
  readonly epilogue?: { readonly alpha: number; readonly beta: number };
  readonly scaleD?: number;
  readonly store: Format;
}

export const STORES = [FORMATS.fp32, FORMATS.bf16, FORMATS.fp16, FORMATS.e5m2, FORMATS.e4m3];

/** Whether the unit starts this run from c. With promotion, the accumulator does. */
export function startsFromC(
  { promote, epilogue }: Pick<CheckedSchedule, 'promote' | 'epilogue'>,
  run: Run,
): boolean {
  return run.isFirst && promote === undefined && epilogue === undefined;
}

/** Whether the unit's result is D itself, when k is one run. */
export function leavesSumAlone({ promote, epilogue, store }: CheckedSchedule, { out }: Formats): boolean {
  return promote === undefined && epilogue === undefined && store === out;
}

export function finiteNumber(name: string, given: unknown = 1): number {
  if (typeof given === 'number' && Number.isFinite(given)) return given;
  throw new InputError(`${name} must be a finite number, not ${quote(given)}.`);
}

function checkOrder(given: Schedule, formats: Formats): Order {
  const grain = grainOf(formats);
  const count = (name: 'promote' | 'splitK' | 'kTile' | 'slices'): number =>
    integerIn(name, given[name] ?? 1, 1, LIMITS.k);
  const order = {
    ...(given.promote !== undefined && { promote: count('promote') }),
    splitK: count('splitK'),
    kTile: given.kTile === undefined && count('splitK') > 1 ? grain : count('kTile'),
    splitLayout: oneOf('split layout', given.splitLayout ?? 'contiguous', SPLIT_LAYOUTS),
    slices: count('slices'),
    reduce: oneOf('reduction', given.reduce ?? 'fp32', REDUCTIONS),
  };
  if (order.kTile % order.slices !== 0) {
    throw new InputError(
      `--slices ${order.slices} cuts each tile of k into equal stripes, so --k-tile must be a multiple of it, such as ${Math.max(32, grain) * order.slices}.`,
    );
  }
  if (fitsGrain(order, formats)) return order;
  const whole = formats.a.scale ? 'share a scale' : 'make a sparse pattern';
  throw new InputError(
    `Each ${grain} positions ${whole}, and cannot be parted. So --promote, and --k-tile over --slices, must be multiples of ${grain}.`,
  );
}

export function checkStore(given: string | undefined, { out }: Formats): Format {
  const store = given === undefined ? out : findFormat(given);
  const allowed = out.width === 64 ? [out] : STORES;
  if (allowed.includes(store)) return store;
  const names = allowed.map(({ name }) => name).join(', ');
  throw new InputError(`${out.name} sums cannot be stored as ${store.name}. Choose from ${names}.`);
}

/** `factors` are the problem's α and β. `given` has no `like` left to expand. */
export function checkSchedule(
  given: Schedule,
  formats: Formats,
  { alpha, beta }: { alpha: number; beta: number },
): CheckedSchedule {
  const { inputRounding, scaleD } = given;
  const store = checkStore(given.store, formats);
  if (scaleD !== undefined && store.width !== 8) {
    throw new InputError(
      `--scale-d applies only before an fp8 store, and D is ${store.name}. Leave it out, or give --store e4m3 or e5m2.`,
    );
  }
  const hasEpilogue = given.epilogue || given.scaleA !== undefined || given.scaleB !== undefined;
  return {
    ...checkOrder(given, formats),
    ...(inputRounding !== undefined && {
      inputRounding: oneOf('input rounding', inputRounding, INPUT_ROUNDINGS),
    }),
    ...(hasEpilogue && { epilogue: { alpha, beta } }),
    ...(scaleD !== undefined && { scaleD: Math.fround(finiteNumber('scaleD', scaleD)) }),
    store,
  };
}

/** The options that give this schedule again, without those at their defaults and without scales, which are data. */
export function scheduleOptions(schedule: CheckedSchedule, { out }: Formats): Schedule {
  const { inputRounding, promote, epilogue, scaleD, store } = schedule;
  const changed = (['splitK', 'kTile', 'splitLayout', 'slices', 'reduce'] as const).filter(
    (name) => schedule[name] !== ONE_RUN[name],
  );
  return {
    ...(inputRounding && { inputRounding }),
    ...(promote && { promote }),
    ...Object.fromEntries(changed.map((name) => [name, schedule[name]])),
    ...(epilogue && { epilogue: true }),
    ...(scaleD !== undefined && { scaleD }),
    ...(store !== out && { store: store.name }),
  };
}

/** Options as the words of a command: `{ splitK: 2 }` is `--split-k 2`. Matrices have no words, and are left out. */
export function optionWords(options: object): string[] {
  return Object.entries(options).flatMap(([name, value]) => {
    const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    if (typeof value === 'string' || typeof value === 'number') return [flag, String(value)];
    return value === true ? [flag] : [];
  });
}
