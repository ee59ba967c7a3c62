// A word is a bit pattern; a value is the number it stands for.

import { InputError, quote } from '../../base/errors.js';
import { bitsOf, isNegative, numberOf, powerOfTwo } from './binary64.js';
import { elementFormat, FORMATS, type Format, formatName } from './format.js';
import { exponentIn, roundTo } from './round.js';
import { decodeScale, elementCode, scaleByte, scaledWord, UNIT_SCALE } from './scale.js';

/** A bit pattern: a bigint for fp64, otherwise a number. */
export type Word = number | bigint;

/** Bit patterns in the narrowest typed array that holds their format. */
export type Words = Uint8Array | Uint16Array | Uint32Array | BigUint64Array;

/** The bits of a word. A scaled one has its scale above its element. */
export const wordBits = ({ scale, width }: Format): number => (scale ? 16 : width);

export function allocateWords(format: Format, length: number): Words {
  if (wordBits(format) <= 8) return new Uint8Array(length);
  if (format.width <= 16) return new Uint16Array(length);
  return format.width <= 32 ? new Uint32Array(length) : new BigUint64Array(length);
}

/** Copies between arrays of one format. */
export function copyWords(target: Words, source: Words, offset: number): void {
  (target as Uint32Array).set(source as Uint32Array, offset);
}

const FNUZ_NAN = 0x80;

/** The largest finite word, without padding. For formats of 32 bits or fewer. */
export function maxFiniteCode({ exponentBits, fractionBits, hasInf, hasNaN, isFnuz }: Format): number {
  const allOnes = -1 >>> (32 - exponentBits - fractionBits);
  return allOnes - (hasInf ? 1 << fractionBits : hasNaN && !isFnuz ? 1 : 0);
}

/** The value of a word: in a scaled format, its element times its scale, which is exact. */
export function decode(format: Format, word: Word): number {
  const value = decodeElement(format, word);
  return format.scale ? value * decodeScale(format.scale.name, scaleByte(word as number)) : value;
}

/** The value of a word without its scale. */
export function decodeElement(format: Format, word: Word): number {
  if (typeof word === 'bigint') return numberOf(word);
  const { exponentBits, fractionBits, padBits, width, minExp } = format;
  const field = (word >>> (padBits + fractionBits)) & ((1 << exponentBits) - 1);
  const fraction = (word >>> padBits) & ((1 << fractionBits) - 1);
  const sig = field === 0 ? fraction : fraction + (1 << fractionBits);
  let magnitude = sig * powerOfTwo(Math.max(field - 1, 0) + minExp - fractionBits);
  if (format.isFnuz && word === FNUZ_NAN) return Number.NaN;
  if (magnitude > format.maxValue) magnitude = fraction === 0 ? Infinity : Number.NaN;
  return (word >>> (width - 1)) & 1 ? -magnitude : magnitude;
}

/** `value` must be one of the format's. NaN is all ones with a clear sign, as on the hardware. A scale is 1. */
export function encode(format: Format, value: number): Word {
  if (format.scale)
    return scaledWord(encode(elementFormat(format), value) as number, UNIT_SCALE[format.scale.name]);
  const { fractionBits, padBits, width, minExp } = format;
  if (width === 64) return Number.isNaN(value) ? 0x7fffffffffffffffn : bitsOf(value);
  if (format.isFnuz && !value) return Number.isNaN(value) ? FNUZ_NAN : 0;
  if (Number.isNaN(value)) return (-1 >>> (33 - width + padBits)) << padBits;
  const exp = exponentIn(format, value);
  const code = Number.isFinite(value)
    ? ((exp - minExp) << fractionBits) + Math.abs(value) * powerOfTwo(fractionBits - exp)
    : maxFiniteCode(format) + 1;
  return ((code << padBits) | (Number(isNegative(value)) << (width - 1))) >>> 0;
}

export function decodeAll(format: Format, words: ArrayLike<Word>): Float64Array {
  const values = new Float64Array(words.length);
  for (let i = 0; i < words.length; i++) values[i] = decode(format, words[i]);
  return values;
}

/** Every value must be one of the format's; `quantise` rounds those that are not. */
export function encodeAll(format: Format, values: ArrayLike<number>): Words {
  const words = allocateWords(format, values.length);
  for (let i = 0; i < values.length; i++) words[i] = encode(format, values[i]);
  return words;
}

export function toHex(format: Format, word: Word): string {
  return word.toString(16).padStart(2 * Math.ceil(format.width / 8), '0');
}

/** An fp32 word in `format`, or nothing if its value is not one of the format's. */
export function fromFp32Word(format: Format, word: number): Word | undefined {
  if (format.width === 32) return word;
  const value = decode(FORMATS.fp32, word);
  const fits = Number.isNaN(value) ? format.hasNaN : roundTo(format, value, 'rne') === value;
  return fits ? encode(format, value) : undefined;
}

/**
 * Reads a word in either letter case, with or without 0x. Eight digits that are too much for the format are an fp32
 * word. A word padded with zeros is never mistaken for one: as fp32 it would lie below every narrower format's range.
 */
export function parseHex(format: Format, text: unknown): Word {
  const digits = typeof text === 'string' ? /^(?:0x)?([0-9a-f]{1,16})$/i.exec(text.trim())?.[1] : undefined;
  if (digits === undefined) throw new InputError(`${quote(text)} is not a word of hex digits.`);
  if (format.width === 64) return BigInt(`0x${digits}`);
  const word = Number.parseInt(digits, 16);
  if (word < powerOfTwo(format.width)) return word;
  const tooWide = `${quote(text)} does not fit the ${format.width} bits of ${format.name}`;
  if (digits.length !== 8) throw new InputError(`${tooWide}.`);
  const narrowed = fromFp32Word(format, word);
  if (narrowed !== undefined) return narrowed;
  throw new InputError(
    `${tooWide}, and as an fp32 word it is ${decode(FORMATS.fp32, word)}, which is no ${format.name} value.`,
  );
}

/** Whether any element of fp6 or fp4 has a bit set in the rest of its byte. */
function hasSpareBits({ width }: Format, words: ArrayLike<number>): boolean {
  let all = 0;
  for (let i = 0; i < words.length; i++) all |= words[i];
  return elementCode(all) >> width !== 0;
}

/** Checks a caller's bit patterns, and gives them in the format's own kind of array. */
export function checkWords(what: string, format: Format, given: ArrayLike<Word>): Words {
  const isList = Array.isArray(given) || ArrayBuffer.isView(given);
  if (!isList || given instanceof Float32Array || given instanceof Float64Array) {
    throw new InputError(`${what} must be an integer array of ${format.name} bit patterns.`);
  }
  const isOwnKind = given.constructor === allocateWords(format, 0).constructor;
  if (isOwnKind && (format.width >= 8 || !hasSpareBits(format, given as Uint8Array))) return given as Words;
  const words = allocateWords(format, given.length);
  for (let i = 0; i < given.length; i++) {
    const word = given[i];
    const isInteger = typeof word === 'bigint' || Number.isSafeInteger(word);
    if (
      !isInteger ||
      word < 0 ||
      word >= powerOfTwo(wordBits(format)) ||
      (format.scale && elementCode(Number(word)) >> format.width)
    ) {
      throw new InputError(`${what}[${i}] is ${quote(word)}, which is no ${formatName(format)} bit pattern.`);
    }
    words[i] = format.width === 64 ? BigInt(word) : Number(word);
  }
  return words;
}

/** A word's place on the number line, in units in the last place from zero. Not for NaN. */
export function ordinal(format: Format, word: Word): bigint {
  const magnitude = BigInt.asUintN(format.width - 1, BigInt(word));
  return magnitude === BigInt(word) ? magnitude : -magnitude;
}

/** How many units in the last place `word` lies above `other`; null if either is NaN. */
export function ulpsBetween(format: Format, word: Word, other: Word): number | null {
  if (Number.isNaN(decode(format, word)) || Number.isNaN(decode(format, other))) return null;
  return Number(ordinal(format, word) - ordinal(format, other));
}

/** Two vendors write NaN with different bits. */
export const areNaNs = (format: Format, word: Word, other: Word): boolean =>
  Number.isNaN(decode(format, word)) && Number.isNaN(decode(format, other));
