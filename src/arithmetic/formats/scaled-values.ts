// A caller's lists in a block-scaled format: elements with their scales, or plain numbers to quantise.
import { at, InputError, quote } from '../../base/errors.js';
import { elementFormat, FORMATS, type Format, formatName } from './format.js';
import { formatValue, isBitPattern } from './literal.js';
import type { RoundingCounts } from './quantise.js';
import { RowQuantiser } from './quantise-rows.js';
import { encodeScale, type ScaleName, type Scaling, scaleByte, scaledWord } from './scale.js';
import { findScaleRule, quantiserFor } from './scale-rules.js';
import { readValues, type Value } from './values.js';
import { decodeAll, type Words } from './words.js';

type Read = { words: Words; counts: RoundingCounts };

export interface GivenScaled {
  readonly values: ArrayLike<Value>;
  /** One for each group. Without them, `values` are quantised. */
  readonly scales?: ArrayLike<Value>;
  /** The values that share a scale. */
  readonly group: number;
  readonly scaleRule?: string;
}

const numbersOf = (what: string, values: ArrayLike<Value>): Float64Array =>
  decodeAll(FORMATS.fp64, readValues(what, FORMATS.fp64, values).words);

/** A scale is never rounded: a wrong one would change every product of its group. */
function readScale(what: string, { name }: Scaling, given: Value): number {
  if (typeof given === 'string' && isBitPattern(given)) {
    if (Number(given) <= 0xff) return Number(given);
    throw new InputError(`${what}: ${quote(given)} is more than a byte.`);
  }
  const [value] = numbersOf(what, [given]);
  const byte = encodeScale(name, value);
  if (byte !== undefined) return byte;
  throw refuseScaleValue(what, name, value);
}

export function refuseScaleValue(what: string, name: ScaleName, value: number): InputError {
  const values = name === 'ue8m0' ? 'powers of two from 2^-127 to 2^127' : 'e4m3 values from 0 to 448';
  return new InputError(`${what}: ${formatValue(value)} is no ${name} scale. Those are ${values}, and nan.`);
}

export function refuseScales({ name }: Format): InputError {
  return new InputError(`${name} has no block scales. Try a format such as mxfp8 or nvfp4.`);
}

function joined(elements: Words, bytes: readonly number[], group: number): Uint16Array {
  return Uint16Array.from(elements as Uint8Array, (code, i) =>
    scaledWord(code, bytes[Math.floor(i / group)]),
  );
}

function quantiseGroups(
  what: string,
  format: Format,
  { values, group, scaleRule }: GivenScaled,
  mode?: string,
): Read {
  if (Array.isArray(values) && values.some((value) => typeof value === 'string' && isBitPattern(value))) {
    throw new InputError(
      `${what} has bit patterns, which are elements of ${formatName(format)}. Give their scales too.`,
    );
  }
  const numbers = numbersOf(what, values);
  const rule = findScaleRule(format, { scaleRule, inputRounding: mode });
  const rows = new RowQuantiser(format, group, quantiserFor(format, rule), rule.rounding);
  return { words: rows.quantise(numbers, numbers.length), counts: rows.counts };
}

/** `readValues` for any format. `what` is a or b. */
export function readScaledValues(what: string, format: Format, given: GivenScaled, mode?: string): Read {
  const { values, scales, group } = given;
  const { scale } = format;
  const whose = `The scales of ${what}`;
  if (scale === undefined) {
    if (scales === undefined && given.scaleRule === undefined) return readValues(what, format, values, mode);
    throw refuseScales(format);
  }
  if (scales === undefined) return quantiseGroups(what, format, given, mode);
  const { words, counts } = readValues(what, elementFormat(format), values, mode);
  const wanted = Math.ceil(words.length / group);
  if (typeof scales !== 'object' || scales?.length !== wanted) {
    throw new InputError(
      `${whose} must be a list of ${wanted}, one for each ${group} values, not ${scales?.length ?? quote(scales)}.`,
    );
  }
  const bytes = Array.from(scales, (each) => readScale(whose, scale, each));
  return { words: joined(words, bytes, group), counts };
}

/** Engines may read a group's scale from any of its words, so all must have the same. Rows are `k` long. */
export function checkGroups(what: string, format: Format, words: Words, k: number, group: number): void {
  if (format.scale === undefined) return;
  at(what, () => {
    for (let i = 1; i < words.length; i++) {
      if ((i % k) % group === 0 || scaleByte(words[i] as number) === scaleByte(words[i - 1] as number))
        continue;
      throw new InputError(
        `Words ${i - 1} and ${i} have different scales, but each ${group} of a row share one.`,
      );
    }
  });
}
