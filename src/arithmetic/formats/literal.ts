// Values as people type them: 1.5, -2^-23, 1+3*2^-25, 0x1.8p-3, inf, nan, and the bit pattern 0x3e00.

import { InputError, quote } from '../../base/errors.js';
import {
  addDyadic,
  type Dyadic,
  leadingExponent,
  magnitudeOf,
  roundDyadic,
  significantDigits,
  toDyadic,
} from './dyadic.js';
import { FORMATS, type Format } from './format.js';
import { type RoundingCounts, refuseNaN } from './quantise.js';
import type { InputRounding } from './round.js';
import { roundTo } from './round.js';
import { encode, parseHex, type Word } from './words.js';

const MAX_LENGTH = 2000;
const MAX_EXPONENT = 9999;

const HEX_FLOAT = /0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)/.source;
const POWER = /2(?:\^|\*\*)(?:([+-]?\d+)|\(([+-]?\d+)\))/.source;
const DECIMAL = /(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?/.source;
const FACTOR = new RegExp(`${HEX_FLOAT}|${POWER}|${DECIMAL}`, 'y');

/** sig · 2^exp / 10^places */
interface Fraction extends Dyadic {
  readonly places: number;
}

function readFactor(match: RegExpExecArray): Fraction {
  const [, hexWhole, hexTail = '', hexExp, power, bracketed, whole, tail = '', decimalExp = '0'] = match;
  const written = Number(hexExp ?? power ?? bracketed ?? decimalExp);
  if (hexExp !== undefined) {
    return { sig: BigInt(`0x${hexWhole}${hexTail}`), exp: written - 4 * hexTail.length, places: 0 };
  }
  if (whole === undefined) return { sig: 1n, exp: written, places: 0 };
  return { sig: BigInt(whole + tail), exp: 0, places: tail.length - written };
}

/** Reads a sum of products of factors. */
function readTerms(text: string): Fraction[] | undefined {
  const terms: Fraction[] = [];
  for (let position = 0; position < text.length; position = FACTOR.lastIndex) {
    const operator = '+-*'.includes(text[position]) ? text[position] : '';
    if (position === 0 ? operator === '*' : operator === '') return undefined;
    FACTOR.lastIndex = position + operator.length;
    const match = FACTOR.exec(text);
    if (match === null) return undefined;
    const { sig, exp, places } = readFactor(match);
    const before = (operator === '*' && terms.pop()) || {
      sig: operator === '-' ? -1n : 1n,
      exp: 0,
      places: 0,
    };
    terms.push({ sig: before.sig * sig, exp: before.exp + exp, places: before.places + places });
  }
  return terms.length > 0 ? terms : undefined;
}

/** The exact value, or one with a sticky last bit so far down that it rounds alike in every format. */
function parseFinite(text: string, given: string): Dyadic {
  const terms = text.length <= MAX_LENGTH ? readTerms(text) : undefined;
  if (terms === undefined) {
    throw new InputError(
      `${quote(given)} is not a value. Write 1.5, 0x1.8p-3, 1+2**-10, inf, nan, or bits as 0x3e00.`,
    );
  }
  if (terms.some((term) => Math.max(Math.abs(term.exp), Math.abs(term.places)) > MAX_EXPONENT)) {
    throw new InputError(`${quote(given)} has an exponent beyond ±${MAX_EXPONENT}.`);
  }
  const places = Math.max(0, ...terms.map((term) => term.places));
  const sum = terms
    .map(({ sig, exp, places: own }): Dyadic => ({ sig: sig * 10n ** BigInt(places - own), exp }))
    .reduce(addDyadic);
  const guardBits = 64 + 4 * places;
  const [numerator, denominator] = [magnitudeOf(sum.sig) << BigInt(guardBits), 10n ** BigInt(places)];
  const sig = (numerator / denominator) | (numerator % denominator === 0n ? 0n : 1n);
  return { sig: sum.sig < 0n ? -sig : sig, exp: sum.exp - guardBits };
}

function tidy(text: string): string {
  return text
    .trim()
    .toLowerCase()
    .replaceAll('−', '-')
    .replace(/ ?([-+*^]) ?/g, '$1');
}

/** Whether typed text is a word in hex or binary, and not a number. */
export const isBitPattern = (given: string): boolean => /^(0x[\da-f]+|0b[01]+)$/.test(tidy(given));

/** Rounds a typed value once to `format`, never through binary64, and adds to `counts`. */
export function parseWord(
  format: Format,
  given: string,
  rounding: InputRounding,
  counts: RoundingCounts,
): Word {
  const text = tidy(given);
  const negative = text.startsWith('-');
  counts.total++;
  if (/^0x[\da-f]+$/.test(text)) return parseHex(format, text);
  if (/^0b[01]{1,64}$/.test(text)) {
    // 32 digits may be an fp32 word, which is known by its length.
    const digits = BigInt(text).toString(16);
    return parseHex(format, `0x${text.length === 2 + 32 ? digits.padStart(8, '0') : digits}`);
  }
  if (/^[+-]?nan$/.test(text)) {
    if (!format.hasNaN) throw refuseNaN(format);
    return encode(format, Number.NaN);
  }
  const infinite = /^[+-]?(inf|infinity)$/.test(text);
  const exact = infinite ? undefined : parseFinite(text, given);
  if (exact?.sig === 0n) return encode(format, negative ? -0 : 0);
  const { value, overflow } = exact
    ? roundDyadic(format, exact, rounding)
    : { value: roundTo(format, negative ? -Infinity : Infinity, rounding), overflow: !format.hasInf };
  const error = exact && !overflow ? addDyadic(exact, toDyadic(-value)).sig : 0n;
  if (overflow || error !== 0n) counts.rounded++;
  if (overflow) counts.overflowed++;
  if (value === 0) counts.zeroed++;
  return encode(format, value);
}

/** A finite typed value as the nearest JavaScript number. */
export function parseNumber(given: string): number {
  return roundDyadic(FORMATS.fp64, parseFinite(tidy(given), given), 'rne').value;
}

/** A count such as 1e8, 2^32 or 1_000_000, read exactly. */
export function parseCount(given: string): number {
  const refusal = new InputError(
    `${quote(given)} is not a whole number from 0 to 2^53, such as 1000 or 1e8.`,
  );
  const text = tidy(given).replace(/(?<=\d)_(?=\d)/g, '');
  if (!readTerms(text.slice(0, MAX_LENGTH))) throw refusal;
  const exact = parseFinite(text, given);
  const [low, high] = (['rd', 'ru'] as const).map((mode) => roundDyadic(FORMATS.fp64, exact, mode).value);
  if (low !== high || !Number.isInteger(low) || low < 0 || low > 2 ** 53) throw refusal;
  return low;
}

/** A power of two or a hex float, for a value that is not zero. */
function formatBinary(value: Dyadic): string {
  const sign = value.sig < 0n ? '-' : '';
  const exp = leadingExponent(value);
  const fraction = significantDigits(value).slice(1);
  if (fraction === '') return `${sign}2^${exp}`;
  const digits = Math.ceil(fraction.length / 4);
  const hex = BigInt(`0b${fraction.padEnd(4 * digits, '0')}`).toString(16);
  return `${sign}0x1.${hex.padStart(digits, '0')}p${exp}`;
}

/** Exact text that `parseWord` reads back: a short decimal if there is one, else a power of two or hex float. */
export function formatDyadic(value: Dyadic): string {
  if (value.sig === 0n) return '0';
  const [exp, { length }] = [leadingExponent(value), significantDigits(value)];
  const isShort = exp - length >= -11 && exp < 20 && (length > 1 || exp > -4);
  const decimal = String(roundDyadic(FORMATS.fp64, value, 'rne').value);
  return isShort && decimal.length <= 14 ? decimal : formatBinary(value);
}

export function formatValue(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (!Number.isFinite(value)) return value < 0 ? '-inf' : 'inf';
  return Object.is(value, -0) ? '-0' : formatDyadic(toDyadic(value));
}
