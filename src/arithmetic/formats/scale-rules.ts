// The ways in which libraries choose a group's scale and divide by it. docs/scaled.md defines each.
import { oneOf } from '../../base/checks.js';
import { InputError } from '../../base/errors.js';
import { exponentOf, powerOfTwo } from './binary64.js';
import { elementFormat, FORMATS, type Format, formatName } from './format.js';
import { scaleFor } from './quantise-groups.js';
import { INPUT_ROUNDINGS, type InputRounding, roundTo, roundUnbounded } from './round.js';
import { encodeScale, type ScaleName, type Scaling } from './scale.js';

/** For each format of scale, the default first. */
export const SCALE_RULES = {
  ue8m0: ['floor', 'rceil', 'even', 'ceil', 'modelopt'],
  ue4m3: ['nearest', 'torchao', 'modelopt', 'transformer-engine'],
} as const;
type RuleName<Name extends ScaleName = ScaleName> = (typeof SCALE_RULES)[Name][number];

const LIBRARY_RULES: readonly RuleName[] = ['torchao', 'modelopt', 'transformer-engine'];

export interface ScaleRule {
  readonly name: RuleName;
  /** Of the elements. */
  readonly rounding: InputRounding;
}

/** A rule at work on one tensor. */
export interface Quantiser {
  readonly tensorScale: number;
  /** The scale's byte, from a group's largest magnitude, which is finite. */
  byteFor(largest: number): number;
  /** What `over` needs of a scale above zero. */
  factorOf(scale: number): number;
  /** A value over its scales, before it saturates and is rounded. */
  over(value: number, factor: number): number;
}

const { fround } = Math;
const { e4m3, fp32 } = FORMATS;
const LARGEST_ELEMENT = FORMATS.e2m1.maxValue;
const NVFP4_RANGE = e4m3.maxValue * LARGEST_ELEMENT;

export function findScaleRule(
  format: Format,
  given: { scaleRule?: unknown; inputRounding?: unknown },
): ScaleRule {
  const names: readonly RuleName[] = SCALE_RULES[(format.scale as Scaling).name];
  const name = oneOf(`${formatName(format)} scale rule`, given.scaleRule ?? names[0], names);
  if (given.inputRounding !== undefined && LIBRARY_RULES.includes(name))
    throw new InputError(`--scale-rule ${name} rounds as that library does. Leave out --input-rounding.`);
  return { name, rounding: oneOf('input rounding', given.inputRounding ?? 'rne', INPUT_ROUNDINGS) };
}

function ceilLog2(value: number): number {
  const exp = exponentOf(value);
  return value > powerOfTwo(exp) ? exp + 1 : exp;
}

const divide = (value: number, divisor: number): number => value / divisor;
const divideInFp32 = (value: number, divisor: number): number => fround(fround(value) / divisor);
const multiplyInFp32 = (value: number, factor: number): number => fround(fround(value) * factor);
/** The nudge is far below fp32's last place, so it moves nothing but ties. */
const divideTiesToZero = (value: number, divisor: number): number =>
  divideInFp32(value, divisor) * (1 - Number.EPSILON);

function mxQuantiser(element: Format, name: RuleName<'ue8m0'>): Quantiser {
  const byteOf = (exp: number): number => Math.min(Math.max(exp, -127), 127) + 127;
  const floor = (largest: number): number => scaleFor(element, 'ue8m0', largest);
  const rceil = (largest: number): number => byteOf(ceilLog2(fround(largest / element.maxValue)));
  const rules = {
    floor,
    rceil,
    even: (largest: number) =>
      byteOf(exponentOf(roundUnbounded(fp32, largest, 'rna', element.fractionBits)) - element.maxExp),
    ceil: (largest: number) => byteOf(ceilLog2(largest) - element.maxExp),
    modelopt: (largest: number) => rceil(fround(largest)),
  };
  const asModelOpt = element.name === 'e2m1' ? divideTiesToZero : divideInFp32;
  return {
    tensorScale: 1,
    byteFor: rules[name],
    factorOf: (scale) => scale,
    over: name === 'modelopt' ? asModelOpt : divide,
  };
}

/** Keeps a scale and its reciprocal finite. */
const withinFp32 = (value: number): number =>
  Math.min(Math.max(fround(value), powerOfTwo(fp32.minExp)), fp32.maxValue);

function nvfp4Quantiser(name: RuleName<'ue4m3'>, { scale: given, largest: whole }: Tensor): Quantiser {
  const byteOf = (scale: number): number => encodeScale('ue4m3', roundTo(e4m3, scale, 'rne')) as number;
  const sixth = (largest: number): number => divideInFp32(largest, LARGEST_ELEMENT);
  if (name === 'transformer-engine') {
    const inverse = withinFp32(whole ? NVFP4_RANGE / fround(whole) : 1 / (given ?? 1));
    const tensorScale = given ?? fround(1 / inverse);
    return {
      tensorScale,
      byteFor: (largest) => byteOf(fround(sixth(largest) * inverse)),
      factorOf: (scale) => Math.min(fround(1 / fround(scale * tensorScale)), fp32.maxValue),
      over: multiplyInFp32,
    };
  }
  const tensorScale = whole ? withinFp32(fround(whole) / NVFP4_RANGE) : (given ?? 1);
  const rules = {
    nearest: {
      byteFor: (largest: number) => byteOf(largest / (LARGEST_ELEMENT * tensorScale)),
      factorOf: (scale: number) => scale * tensorScale,
      over: divide,
    },
    torchao: {
      byteFor: (largest: number) =>
        byteOf(Math.max(fround(sixth(largest) / tensorScale), powerOfTwo(e4m3.minExp))),
      factorOf: (scale: number) => Math.min(fround(fround(1 / tensorScale) / scale), fp32.maxValue),
      over: multiplyInFp32,
    },
    modelopt: {
      byteFor: (largest: number) => byteOf(divideInFp32(largest, fround(LARGEST_ELEMENT * tensorScale)) || 1),
      factorOf: (scale: number) => fround(scale * tensorScale),
      over: divideInFp32,
    },
  };
  return { tensorScale, ...rules[name] };
}

/** NVFP4's tensor scale is given, or comes from the tensor's largest magnitude. With neither, or with zero, it is 1. */
export interface Tensor {
  readonly scale?: number;
  readonly largest?: number;
}

export function quantiserFor(format: Format, { name }: ScaleRule, tensor: Tensor = {}): Quantiser {
  return format.scale?.name === 'ue8m0'
    ? mxQuantiser(elementFormat(format), name as RuleName<'ue8m0'>)
    : nvfp4Quantiser(name as RuleName<'ue4m3'>, tensor);
}
