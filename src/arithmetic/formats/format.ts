import { InputError } from '../../base/errors.js';
import { powerOfTwo } from './binary64.js';
import type { FormatName, ScaledName } from './names.js';
import { findFormatName, findScaledName, SCALED_NAMES } from './names.js';
import type { ScaleName, Scaling } from './scale.js';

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
  /** AMD's fnuz formats have no -0. Its word is their one NaN, and their bias is one more than usual. */
  readonly isFnuz: boolean;
  /** Exponent of the least normal number. The bias is 1 - minExp. */
  readonly minExp: number;
  readonly maxExp: number;
  readonly maxValue: number;
  /** Of a block-scaled format. The other fields then describe its elements. */
  readonly scale?: Scaling;
}

/** The block-scaled instructions. The last two are one unit, the fp4 unit. */
export const SCALE_KINDS = ['mxf8f6f4', 'mxf4', 'mxf4nvf4'] as const;
export type ScaleKind = (typeof SCALE_KINDS)[number];

/** The formats of one inner product. c and d are in `out`. */
export interface Formats {
  readonly a: Format;
  readonly b: Format;
  readonly out: Format;
  readonly scaleKind?: ScaleKind;
  /** A is 2:4 sparse. Batches and cases then hold the operands closed up. */
  readonly sparse?: true;
}

function define(
  name: FormatName,
  exponentBits: number,
  fractionBits: number,
  specials: 'ieee' | 'nan' | 'fnuz' | 'none',
  padBits = 0,
): Format {
  const bias = 2 ** (exponentBits - 1) - (specials === 'fnuz' ? 0 : 1);
  const maxExp = 2 ** exponentBits - (specials === 'ieee' ? 2 : 1) - bias;
  const stepsBelowTwo = specials === 'nan' ? 2 : 1;
  return {
    name,
    exponentBits,
    fractionBits,
    padBits,
    width: 1 + exponentBits + fractionBits + padBits,
    hasInf: specials === 'ieee',
    hasNaN: specials !== 'none',
    isFnuz: specials === 'fnuz',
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
  e5m2fnuz: define('e5m2fnuz', 5, 2, 'fnuz'),
  e4m3fnuz: define('e4m3fnuz', 4, 3, 'fnuz'),
};

const USUAL_GROUP = { ue8m0: 32, ue4m3: 16 };

/** An element format with block scales, in their usual groups. */
export function scaledFormat(element: Format, name: ScaleName): Format {
  if (element.isFnuz) throw new InputError(`No block-scaled format has ${element.name} elements.`);
  if (element.width > 8)
    throw new InputError(`Block scales go with elements of 8 bits or fewer, not ${element.name}.`);
  if (name === 'ue4m3' && element.name !== 'e2m1')
    throw new InputError(`ue4m3 scales go with e2m1 alone, not ${element.name}.`);
  return { ...element, scale: { name, group: USUAL_GROUP[name] } };
}

export const SCALED_FORMATS: Readonly<Record<ScaledName, Format>> = {
  mxfp8: scaledFormat(FORMATS.e4m3, 'ue8m0'),
  'mxfp8-e5m2': scaledFormat(FORMATS.e5m2, 'ue8m0'),
  'mxfp6-e3m2': scaledFormat(FORMATS.e3m2, 'ue8m0'),
  'mxfp6-e2m3': scaledFormat(FORMATS.e2m3, 'ue8m0'),
  mxfp4: scaledFormat(FORMATS.e2m1, 'ue8m0'),
  nvfp4: scaledFormat(FORMATS.e2m1, 'ue4m3'),
};

export const elementFormat = ({ name }: Format): Format => FORMATS[name];

/** As users write it. `name` alone is that of a scaled format's elements. */
export function formatName({ name, scale }: Format): string {
  if (scale === undefined) return name;
  const isIt = (known: ScaledName): boolean =>
    SCALED_FORMATS[known].name === name && SCALED_FORMATS[known].scale?.name === scale.name;
  return SCALED_NAMES.find(isIt) as string;
}

export function findFormat(given: unknown): Format {
  const scaled = findScaledName(given);
  return scaled ? SCALED_FORMATS[scaled] : FORMATS[findFormatName(given)];
}
