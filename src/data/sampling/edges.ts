// Draws one `edges` sample: sign, exponent and fraction apart, after Schryer.

import type { Batch } from '../../arithmetic/formats/batch.js';
import { powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Format, Formats } from '../../arithmetic/formats/format.js';
import type { Scaling } from '../../arithmetic/formats/scale.js';
import { elementCode, scaledWord } from '../../arithmetic/formats/scale.js';
import { encode, type Word } from '../../arithmetic/formats/words.js';
import type { Recipe } from './edge-recipes.js';
import { CHUNK_LENGTH, mix, openStream } from './generators.js';

/** What all of a sample's products share. */
interface SampleHeader {
  readonly recipe: Recipe;
  readonly anchor: number;
  readonly scaleAnchor: number;
  readonly sign: number;
  readonly leadSlot: number;
  readonly leadWords: readonly number[];
}

const byte = (word: number, place: number): number => (word >>> (8 * place)) & 255;
const clamp = (value: number, max: number): number => Math.min(Math.max(value, 0), max);
const maxField = (format: Format): number => format.maxExp - format.minExp + 1;

/**
 * An operand's word is  s ppp nnnnn r…r : sign, pattern, bit position and 23 random bits.
 * Patterns 0 to 3 are zero, one bit, a run of low bits and random; 4 to 7 are their complements.
 */
function fractionOf({ fractionBits }: Format, word: number, patternAnd: number, patternOr: number): number {
  const pattern = ((word >>> 28) & patternAnd) | patternOr;
  const bit = powerOfTwo((((word >>> 23) & 31) * fractionBits) >>> 5);
  const random =
    fractionBits > 23 ? (word & 0x7fffff) * 2 ** 29 + (mix(word) >>> 3) : word & ((1 << fractionBits) - 1);
  const base = [0, bit, bit - 1, random][pattern & 3];
  return pattern & 4 ? powerOfTwo(fractionBits) - 1 - base : base;
}

function finite(format: Format, field: number, fraction: number): number {
  const sig = field === 0 ? fraction : fraction + powerOfTwo(format.fractionBits);
  const exp = Math.max(field - 1, 0) + format.minExp;
  return Math.min(sig * powerOfTwo(exp - format.fractionBits), format.maxValue);
}

/** NaN one time in four, else Inf; the largest number where the format has neither. */
function special(format: Format, word: number): number {
  if ((word & 3) === 0 && format.hasNaN) return Number.NaN;
  return format.hasInf ? Infinity : format.maxValue;
}

const signed = (format: Format, sign: number, magnitude: number): Word =>
  encode(format, sign ? -magnitude : magnitude);

function drawProduct(
  { a, b }: Formats,
  sample: SampleHeader,
  slot: number,
  drawn: readonly number[],
): [Word, Word] {
  const { recipe } = sample;
  const isTwin = recipe.twin !== 0 && slot === (sample.leadSlot ^ 1);
  const isLead = isTwin || slot === sample.leadSlot;
  const [shape, wordA, wordB] = isLead ? sample.leadWords : drawn;

  const isNear = isLead || byte(shape, 1) < recipe.nearShare;
  const drop = isNear
    ? (byte(shape, 2) * recipe.nearSpan) >>> 8
    : recipe.farLow + ((byte(shape, 2) * recipe.farSpan) >>> 8);
  const biases = 2 - a.minExp - b.minExp;
  const fields = clamp(sample.anchor - (isLead ? 0 : drop) + biases, maxField(a) + maxField(b));
  const minField = Math.min(recipe.minField, fields >> 1);
  const lowA = Math.max(minField, fields - maxField(b));
  const highA = Math.min(maxField(a), fields - minField);
  const fieldA = lowA + ((byte(shape, 3) * (highA - lowA + 1)) >>> 8);

  const [patternAnd, patternOr] = isNear ? [recipe.patternAnd, recipe.patternOr] : [7, 0];
  let fractionA = fractionOf(a, wordA, patternAnd, patternOr);
  if (isTwin && recipe.twin === 2) fractionA += fractionA % 2 ? -1 : 1;
  let magnitudeA = finite(a, fieldA, fractionA);
  let magnitudeB = finite(b, fields - fieldA, fractionOf(b, wordB, patternAnd, patternOr));

  // One operand alone becomes zero or special, so that the other keeps its exponent.
  const isSpecial = byte(shape, 0) < recipe.specialShare;
  if (!isLead && (isSpecial || byte(shape, 0) >= recipe.presentShare)) {
    if (shape & 256) magnitudeA = isSpecial ? special(a, wordA) : 0;
    else magnitudeB = isSpecial ? special(b, wordB) : 0;
  }
  const signA = ((wordA >>> 31) & recipe.mixedSigns) ^ sample.sign ^ Number(isTwin);
  return [signed(a, signA, magnitudeA), signed(b, (wordB >>> 31) & recipe.mixedSigns, magnitudeB)];
}

function drawC(
  out: Format,
  { recipe, anchor, scaleAnchor, sign }: SampleHeader,
  shape: number,
  word: number,
): Word {
  const exp =
    (anchor + scaleAnchor) * recipe.cAnchored + recipe.cLow + (((shape >>> 16) * recipe.cSpan) >>> 16);
  let magnitude = finite(out, clamp(exp + 1 - out.minExp, maxField(out)), fractionOf(out, word, 7, 0));
  if (byte(shape, 0) < recipe.cZeroShare) magnitude = 0;
  if (byte(shape, 1) < recipe.specialShare) magnitude = special(out, word);
  return signed(out, ((word >>> 31) & recipe.mixedSigns) ^ sign, magnitude);
}

const SPECIAL_SCALES = {
  ue8m0: [0xff, 0xff, 0x00, 0x00, 0x00, 0x01, 0xfe, 0xfe],
  ue4m3: [0x7f, 0xff, 0x00, 0x80, 0x01, 0x07, 0x84, 0xfe],
};

/** A group's word is  | split | drop | . side bbb aaa | special | , where aaa and bbb are the fractions of ue4m3. */
function drawScales({ name, group }: Scaling, sample: SampleHeader, slot: number, word: number): number[] {
  const { recipe, scaleAnchor, leadSlot } = sample;
  const [bias, mostField] = name === 'ue8m0' ? [127, 254] : [7, 15];
  const isLead = leadSlot >= slot && leadSlot < slot + group;
  const drop = isLead ? 0 : recipe.scaleDropLow + ((byte(word, 2) * recipe.scaleDropSpan) >>> 8);
  const fields = clamp(scaleAnchor - drop + 2 * bias, 2 * mostField);
  const [lowA, highA] = [Math.max(0, fields - mostField), Math.min(mostField, fields)];
  const fieldA = lowA + ((byte(word, 3) * (highA - lowA + 1)) >>> 8);
  const scales = [fieldA, fields - fieldA].map((field, side) =>
    name === 'ue8m0' ? field : Math.min((field << 3) | ((word >>> (8 + 3 * side)) & 7), 0x7e),
  );
  if (byte(word, 0) < recipe.scaleSpecialShare)
    scales[(word >>> 14) & 1] = SPECIAL_SCALES[name][(word >>> 8) & 7];
  return scales;
}

export function drawEdges(
  formats: Formats,
  recipes: readonly Recipe[],
  seed: number,
  index: number,
  batch: Batch,
  row: number,
): void {
  const { k } = batch;
  const { scale } = formats.a;
  const header = openStream(seed, index, 0, 1);
  const [choice, place] = [header.next(), header.next()];
  const recipe = recipes[((choice & 0xffff) * recipes.length) >>> 16];
  const sample: SampleHeader = {
    recipe,
    anchor: recipe.anchorLow + (((choice >>> 16) * recipe.anchorSpan) >>> 16),
    scaleAnchor: recipe.scaleLow + (((place & 0xffff) * recipe.scaleSpan) >>> 16),
    sign: place & 1,
    leadSlot: ((place >>> 16) * Math.min(k, 0xffff)) >>> 16,
    leadWords: [header.next(), header.next(), header.next()],
  };
  batch.c[row] = drawC(formats.out, sample, header.next(), header.next());
  for (let first = 0; first < k; first += CHUNK_LENGTH) {
    const stream = openStream(seed, index, first / CHUNK_LENGTH);
    let scales: number[] | undefined;
    for (let slot = first; slot < Math.min(first + CHUNK_LENGTH, k); slot++) {
      if (scale && slot % scale.group === 0) scales = drawScales(scale, sample, slot, stream.next());
      const [a, b] = drawProduct(formats, sample, slot, [stream.next(), stream.next(), stream.next()]);
      batch.a[row * k + slot] = scales ? scaledWord(elementCode(a as number), scales[0]) : a;
      batch.b[row * k + slot] = scales ? scaledWord(elementCode(b as number), scales[1]) : b;
    }
  }
}
