// The `edges` ensemble in fp64, one lane at a time. It follows the plan of edges.ts, and src/data/sampling/edges.ts line
// by line, with a code (a word without its sign) where that has a magnitude.
import { Field, PLAN } from './edges';
import { WORDS_BYTES } from './layout';
import { mixWord } from './random';

const BIAS = 1023;
const MAX_FIELD = 2046;
const FRACTION_MASK: u64 = 0xfffffffffffff;

// @inline
function plan(lane: i32, field: Field): i32 {
  return load<i32>(PLAN + 4 * lane + field * WORDS_BYTES);
}

// @inline
function byte(word: u32, place: i32): i32 {
  return (word >> (8 * place)) & 255;
}

function fractionOf(word: u32, patternAnd: u32, patternOr: u32): u64 {
  const pattern = ((word >> 28) & patternAnd) | patternOr;
  const bit = u64(1) << ((((word >> 23) & 31) * 52) >> 5);
  const random = (u64(word & 0x7fffff) << 29) | u64(mixWord(word) >> 3);
  const base = pattern & 2 ? (pattern & 1 ? random : bit - 1) : pattern & 1 ? bit : 0;
  return pattern & 4 ? FRACTION_MASK - base : base;
}

// @inline
function finite(field: i32, fraction: u64): u64 {
  return (u64(field) << 52) | fraction;
}

/** The code of Inf, or one time in four of NaN. */
// @inline
function special(word: u32): u64 {
  return finite(MAX_FIELD + 1, word & 3 ? 0 : FRACTION_MASK);
}

// @inline
function signed(lane: i32, word: u32, flip: i32, code: u64): u64 {
  return code | (u64((i32(word >> 31) & plan(lane, Field.MixedSigns)) ^ flip) << 63);
}

/** From a lane's words in three strips, to its a and b of one slot. */
export function drawEdgeOperands64(lane: i32, slot: i32, words: usize, a: usize, b: usize): void {
  const isTwin = plan(lane, Field.Twin) !== 0 && slot === (plan(lane, Field.LeadSlot) ^ 1);
  const isLead = isTwin || slot === plan(lane, Field.LeadSlot);
  const own = (isLead ? PLAN + Field.LeadShape * WORDS_BYTES : words) + 4 * lane;
  const shape = load<u32>(own);
  const wordA = load<u32>(own, WORDS_BYTES);
  const wordB = load<u32>(own, 2 * WORDS_BYTES);

  const isNear = isLead || byte(shape, 1) < plan(lane, Field.NearShare);
  const drop = isNear
    ? (byte(shape, 2) * plan(lane, Field.NearSpan)) >> 8
    : plan(lane, Field.FarLow) + ((byte(shape, 2) * plan(lane, Field.FarSpan)) >> 8);
  const fields = min(max(plan(lane, Field.Anchor) - (isLead ? 0 : drop) + 2 * BIAS, 0), 2 * MAX_FIELD);
  const minField = min(plan(lane, Field.MinField), fields >> 1);
  const lowA = max(minField, fields - MAX_FIELD);
  const highA = min(MAX_FIELD, fields - minField);
  const fieldA = lowA + ((byte(shape, 3) * (highA - lowA + 1)) >> 8);

  const patternAnd = isNear ? plan(lane, Field.PatternAnd) : 7;
  const patternOr = isNear ? plan(lane, Field.PatternOr) : 0;
  const lastBit = u64(isTwin && plan(lane, Field.Twin) === 2);
  let codeA = finite(fieldA, fractionOf(wordA, patternAnd, patternOr) ^ lastBit);
  let codeB = finite(fields - fieldA, fractionOf(wordB, patternAnd, patternOr));

  const isSpecial = byte(shape, 0) < plan(lane, Field.SpecialShare);
  if (!isLead && (isSpecial || byte(shape, 0) >= plan(lane, Field.PresentShare))) {
    if (shape & 256) codeA = isSpecial ? special(wordA) : 0;
    else codeB = isSpecial ? special(wordB) : 0;
  }
  store<u64>(a, signed(lane, wordA, plan(lane, Field.Sign) ^ i32(isTwin), codeA));
  store<u64>(b, signed(lane, wordB, 0, codeB));
}

/** From a lane's words in two strips, to its word of c. */
export function drawEdgeC64(lane: i32, words: usize): u64 {
  const shape = load<u32>(words + 4 * lane);
  const word = load<u32>(words + 4 * lane, WORDS_BYTES);
  const low = plan(lane, Field.Anchor) * plan(lane, Field.CAnchored) + plan(lane, Field.CLow);
  const exp = low + ((i32(shape >> 16) * plan(lane, Field.CSpan)) >> 16);
  let code = finite(min(max(exp + BIAS, 0), MAX_FIELD), fractionOf(word, 7, 0));
  if (byte(shape, 0) < plan(lane, Field.CZeroShare)) code = 0;
  if (byte(shape, 1) < plan(lane, Field.SpecialShare)) code = special(word);
  return signed(lane, word, plan(lane, Field.Sign), code);
}
