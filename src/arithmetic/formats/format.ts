import { InputError } from '../../base/errors.js';
import { powerOfTwo } from './binary64.js';
import type { FormatName } from './names.js';
import { findFormatName } from './names.js';

export interface Format {
  readonly name: FormatName;
  readonly exponentBits: number;
  readonly fractionBits: number;
  /** Ignored bits below the fraction: 13 in tf32. */
  readonly padBits: number;
  /** Bits in a word, padding included. */
  readonly width: number;
  readonly hasInf: boolean;
  readonly hasNaN: boolean;
  /** Exponent of the least normal number. The bias is 1 - minExp. */
  readonly minExp: number;
  readonly maxExp: number;
  readonly maxValue: number;
}

/** The formats of one inner product. c and d are in `out`. */
export interface Formats {
  readonly a: Format;
  readonly b: Format;
  readonly out: Format;
}

function define(
  name: FormatName,
  exponentBits: number,
  fractionBits: number,
  specials: 'ieee' | 'nan' | 'none',
  padBits = 0,
): Format {
  const bias = 2 ** (exponentBits - 1) - 1;
  const maxExp = specials === 'ieee' ? bias : bias + 1;
  const stepsBelowTwo = specials === 'nan' ? 2 : 1;
  return {
    name,
    exponentBits,
    fractionBits,
    padBits,
    width: 1 + exponentBits + fractionBits + padBits,
    hasInf: specials === 'ieee',
    hasNaN: specials !== 'none',
    minExp: 1 - bias,
    maxExp,
    maxValue: (2 - stepsBelowTwo * powerOfTwo(-fractionBits)) * powerOfTwo(maxExp),
  };
}

export const FORMATS: Readonly<Record<FormatName, Format>> = {
  fp64: define('fp64', 11, 52, 'ieee'),
  fp32: define('fp32', 8, 23, 'ieee'),
  tf32: define('tf32', 8, 10, 'ieee', 13),
  bf16: define('bf16', 8, 7, 'ieee'),
  fp16: define('fp16', 5, 10, 'ieee'),
  e5m2: define('e5m2', 5, 2, 'ieee'),
  e4m3: define('e4m3', 4, 3, 'nan'),
  e3m2: define('e3m2', 3, 2, 'none'),
  e2m3: define('e2m3', 2, 3, 'none'),
  e2m1: define('e2m1', 2, 1, 'none'),
};

export function findFormat(given: unknown): Format {
  return FORMATS[findFormatName(given)];
}

/** The output formats that go with an input format, the default first. */
export function outputsFor(input: Format): FormatName[] {
  if (input.name === 'fp64') return ['fp64'];
  return input.name === 'fp16' || input.width <= 8 ? ['fp32', 'fp16'] : ['fp32'];
}

/** Reads `--in` (one format, or A's and B's with a comma, which PowerShell turns into a space) and `--out`. */
export function resolveFormats(input: unknown, output?: unknown): Formats {
  const names = typeof input === 'string' ? input.trim().split(/\s*,\s*|\s+/) : [input];
  if (names.length > 2) throw new InputError("Give one input format, or two: A's, then B's.");
  const [a, b = a] = names.map(findFormat);
  if (a !== b && (a.width > 8 || b.width > 8)) {
    throw new InputError(
      `A is ${a.name} and B is ${b.name}, but only formats of 8 bits or fewer can be mixed.`,
    );
  }
  const outputs = outputsFor(a);
  const out = findFormat(output ?? outputs[0]);
  if (!outputs.includes(out.name)) {
    const isStore = a.width < 64 && out.width <= 16 && out.width >= 8;
    const hint = isStore
      ? ` That is the accumulator: for a product stored as ${out.name}, gemm has --store ${out.name}.`
      : '';
    throw new InputError(`${a.name} input has ${outputs.join(' or ')} output, not ${out.name}.${hint}`);
  }
  return { a, b, out };
}

/** The `in` and `out` keys of rows and reports. */
export function formatNames({ a, b, out }: Formats): { in: string; out: string } {
  return { in: a.name === b.name ? a.name : `${a.name},${b.name}`, out: out.name };
}
