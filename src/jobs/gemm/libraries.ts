// The schedules of the common libraries, as far as they follow from the GPU and the formats.

import { describeUnit } from '../../arithmetic/models/catalogue.js';
import type { Unit } from '../../arithmetic/models/model.js';
import { isCdna } from '../../arithmetic/models/model.js';
import { oneOf } from '../../base/checks.js';
import { InputError } from '../../base/errors.js';
import type { Schedule } from './schedule.js';

export interface Likeness {
  name: string;
  /** The options that the name stands for. */
  schedule: Schedule;
  evidence: string;
  /** What the name cannot say. */
  unknown: string;
}

type Recipe = Omit<Likeness, 'name'>;

interface Target {
  readonly input: string;
  readonly isFp8: boolean;
  readonly architecture: string | null;
}

const SPLITS =
  'The number of splits, 1 to 24, comes from a heuristic that cannot be derived: give --split-k, or let tcemu match find it.';

/** 16-bit results are stored as the inputs are, and tf32 is rounded from fp32 first. */
function wideFormats({ input }: Target, tf32Rounding: string): Schedule {
  if (input === 'tf32') return { inputRounding: tf32Rounding };
  return input === 'fp16' || input === 'bf16' ? { store: input } : {};
}

function cublasFp8({ architecture }: Target, isFast: boolean): Recipe {
  const split = architecture === 'ada' ? { kTile: 64, splitLayout: 'interleaved' } : { kTile: 128 };
  const evidence =
    architecture === 'hopper'
      ? 'It gives every bit of 12 cuBLASLt products from an H100.'
      : architecture === 'ada'
        ? 'Others report it exact on an RTX 4060, where some splits need --reduce pairwise.'
        : "It is Hopper's schedule: no result from this GPU is known.";
  const schedule = { ...(!isFast && { promote: 128 }), ...split, epilogue: true, store: 'bf16' };
  return { schedule, evidence, unknown: `${SPLITS} If D is not bf16, give --store.` };
}

function cublasWide(target: Target, mode: Schedule, tf32Rounding = 'rne'): Recipe {
  const isVolta = target.architecture === 'volta';
  const isHalf = wideFormats(target, tf32Rounding).store !== undefined;
  const evidence = isHalf
    ? isVolta
      ? "It gives the 36 known values of a V100's torch.matmul, with two splits."
      : 'Others report it exact on the A100 and L40S. One split on an H100 is reported to match no schedule.'
    : target.input === 'tf32'
      ? 'Rounding to nearest even gives what JAX printed on an A100; CUTLASS has both rna and rne.'
      : 'No result in this format is known.';
  const split = { kTile: isVolta ? 32 : 64, ...(isHalf && { reduce: 'serial' }), ...mode };
  return {
    schedule: { ...split, epilogue: true, ...wideFormats(target, tf32Rounding) },
    evidence,
    unknown: `${SPLITS} A split may also use --reduce partials or fp32, or --slices 2.`,
  };
}

const cublas = (target: Target): Recipe => (target.isFp8 ? cublasFp8(target, false) : cublasWide(target, {}));
const fastFp8 = (target: Target): Recipe | undefined => (target.isFp8 ? cublasFp8(target, true) : undefined);
const wideOnly =
  (mode: Schedule, tf32Rounding?: string) =>
  (target: Target): Recipe | undefined =>
    target.isFp8 ? undefined : cublasWide(target, mode, tf32Rounding);

/** Nothing where a library has no such mode for the format. */
const LIBRARIES: Record<string, (target: Target) => Recipe | undefined> = {
  cublas,
  'cublas-fast': fastFp8,
  'cublas-partials': wideOnly({ reduce: 'partials' }),
  'cublas-sliced': wideOnly({ kTile: 64, slices: 2 }),
  torch: cublas,
  'torch-fast': fastFp8,
  jax: cublas,
  cutlass: (target) => (target.isFp8 ? cublasFp8(target, false) : cublasWide(target, {}, 'rna')),
  triton: (target) => ({
    schedule: { epilogue: true, ...wideFormats(target, 'rz') },
    evidence:
      'It gives the results that users report of tl.dot, which by default lets the unit truncate tf32.',
    unknown:
      'What your kernel does beyond one tl.dot loop, such as a split or another store, is yours to add.',
  }),
  deepgemm: ({ isFp8 }) =>
    isFp8
      ? {
          schedule: { promote: 128, kTile: 128, epilogue: true, store: 'bf16' },
          evidence: "It is read from the source of DeepGEMM's Hopper kernel: no result has been compared.",
          unknown: 'The scales are yours to give, as --scale-a FILE and --scale-b FILE.',
        }
      : undefined,
};

export const LIBRARY_NAMES = Object.keys(LIBRARIES);

function findLibrary(given: unknown): string {
  const spelt = (text: string): string =>
    text
      .toLowerCase()
      .replace(/^pytorch|^(torch)?[._-]*scaled[_-]mm|^torch\.(matmul|mm)/, 'torch')
      .replace(/^cublaslt/, 'cublas')
      .replace(/-fp8|[_-]accum$/g, '');
  return oneOf('library', typeof given === 'string' ? spelt(given) : given, LIBRARY_NAMES);
}

export function likenessOf(given: unknown, unit: Unit): Likeness {
  const name = findLibrary(given);
  const { a } = unit.formats;
  const target = { input: a.name, isFp8: a.width <= 8, architecture: describeUnit(unit).architecture };
  if (isCdna(unit.model)) {
    throw new InputError(
      `No library's schedule is known on ${unit.name}. Give the schedule's own options, or let tcemu match find them.`,
    );
  }
  const recipe = LIBRARIES[name](target);
  if (recipe) return { name, ...recipe };
  const names = LIBRARY_NAMES.filter((other) => LIBRARIES[other](target));
  throw new InputError(`--like ${name} has no ${a.name} input. For it there are ${names.join(', ')}.`);
}

/** The schedule with its library's options filled in. Those that it gives itself come first. */
export function expandLike(given: Schedule, unit: Unit): { schedule: Schedule; like?: Likeness } {
  if (given.like === undefined) return { schedule: given };
  const like = likenessOf(given.like, unit);
  if (like.name.endsWith('-fast') && given.promote !== undefined) {
    throw new InputError(`--like ${like.name} is the mode without promotion. Leave out --promote, or -fast.`);
  }
  const own = Object.entries(given).filter(([, value]) => value !== undefined);
  return { schedule: { ...like.schedule, ...Object.fromEntries(own), like: like.name }, like };
}
