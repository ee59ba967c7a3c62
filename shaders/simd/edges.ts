// The `edges` ensemble. src/data/sampling/edges.ts is the definition, and edge-recipes.ts beside it explains recipe,
// lead, anchor and twin. Each lane follows a recipe of its own, so there are selects where the definition branches.
// The plan is what holds for a whole sample: its recipe, and the choices made from its header of random words.
import { Format, formatA, formatB, formatOut, isFnuz, LANES, Sampling, WORDS_BYTES } from './layout';

// The plan has one strip of words for each field: the recipe's, in their order, then the sample's own.
export enum Field {
  AnchorLow,
  AnchorSpan,
  PresentShare,
  SpecialShare,
  NearShare,
  NearSpan,
  FarLow,
  FarSpan,
  MinField,
  PatternAnd,
  PatternOr,
  MixedSigns,
  Twin,
  CAnchored,
  CLow,
  CSpan,
  CZeroShare,
  ScaleLow,
  ScaleSpan,
  ScaleDropLow,
  ScaleDropSpan,
  ScaleSpecialShare,
  Anchor,
  Sign,
  ScaleAnchor,
  LeadSlot,
  LeadShape,
  LeadA,
  LeadB,
  Count,
}

export const PLAN = memory.data(Field.Count * WORDS_BYTES, 16);

// What the loops need of a format, as whole vectors: a load costs less than a broadcast or a run-time shift.
enum Constant {
  FractionBits,
  FractionMask,
  FieldUnit,
  CodeUnit,
  SignUnit,
  MaxCode,
  InfCode,
  NanCode,
  Count,
}

/** A fnuz NaN has no code. This bit, above the sign, stands for it until `finishFnuz`. */
const FNUZ_NAN_MARK = 0x100;

const CONSTANTS_A = memory.data(16 * Constant.Count, 16);
const CONSTANTS_B = memory.data(16 * Constant.Count, 16);
const CONSTANTS_OUT = memory.data(16 * Constant.Count, 16);

// @inline
function constant(constants: usize, which: Constant): v128 {
  return v128.load(constants + 16 * which);
}

function setConstants(constants: usize, format: Format): void {
  v128.store(constants + 16 * Constant.FractionBits, splat(format.fractionBits));
  v128.store(constants + 16 * Constant.FractionMask, splat((1 << format.fractionBits) - 1));
  v128.store(constants + 16 * Constant.FieldUnit, splat(1 << format.fractionBits));
  v128.store(constants + 16 * Constant.CodeUnit, splat(1 << format.padBits));
  v128.store(constants + 16 * Constant.SignUnit, splat(1 << (format.width - 1)));
  v128.store(constants + 16 * Constant.MaxCode, splat(format.maxCode));
  v128.store(constants + 16 * Constant.InfCode, splat(format.infCode));
  v128.store(constants + 16 * Constant.NanCode, splat(isFnuz(format) ? FNUZ_NAN_MARK : format.nanCode));
}

/** Once for each sweep. */
export function prepareEdges(): void {
  setConstants(CONSTANTS_A, formatA);
  setConstants(CONSTANTS_B, formatB);
  setConstants(CONSTANTS_OUT, formatOut);
}

/** One field for 4 lanes. `toHalf` is 0 or 16 bytes. */
// @inline
export function plan(toHalf: usize, field: Field): v128 {
  return v128.load(PLAN + toHalf + field * WORDS_BYTES);
}

// @inline
export function splat(value: i32): v128 {
  return i32x4.splat(value);
}

// @inline
export function byte(word: v128, place: i32): v128 {
  return v128.and(i32x4.shr_u(word, 8 * place), splat(255));
}

/** A choice below `span` from a random number of `bits` bits. */
// @inline
export function pick(random: v128, span: v128, bits: i32): v128 {
  return i32x4.shr_u(i32x4.mul(random, span), bits);
}

// @inline
export function clamp(value: v128, top: v128): v128 {
  return i32x4.min_s(i32x4.max_s(value, splat(0)), top);
}

/** All ones where bit `place` is set. */
// @inline
export function bitMask(word: v128, place: i32): v128 {
  return i32x4.shr_s(i32x4.shl(word, 31 - place), 31);
}

// @inline
function maxField(format: Format): i32 {
  return format.maxExp - format.minExp + 1;
}

/** Fills the plan from `header`, the first strips of words of the samples. */
export function planEdges(sampling: Sampling, header: usize): void {
  for (let lane = 0; lane < LANES; lane++) {
    const choice = load<u32>(header + 4 * lane);
    const place = load<u32>(header + 4 * lane, WORDS_BYTES);
    const recipe = sampling.table + 4 * Field.Anchor * (((choice & 0xffff) * sampling.recipeCount) >>> 16);
    const to = PLAN + 4 * lane;
    // Four fields at a time. The two words past a recipe's end land on fields that are set next.
    for (let field = 0; field < Field.Anchor; field += 4) {
      const at = to + field * WORDS_BYTES;
      const four = v128.load(recipe + 4 * field);
      v128.store32_lane(at, four, 0);
      v128.store32_lane(at, four, 1, WORDS_BYTES);
      v128.store32_lane(at, four, 2, 2 * WORDS_BYTES);
      v128.store32_lane(at, four, 3, 3 * WORDS_BYTES);
    }
    store<u32>(
      to + Field.Anchor * WORDS_BYTES,
      load<u32>(recipe) + (((choice >>> 16) * load<u32>(recipe, 4)) >>> 16),
    );
    store<u32>(to + Field.Sign * WORDS_BYTES, place & 1);
    const scaleSpan = load<u32>(recipe, 4 * Field.ScaleSpan);
    store<u32>(
      to + Field.ScaleAnchor * WORDS_BYTES,
      load<u32>(recipe, 4 * Field.ScaleLow) + (((place & 0xffff) * scaleSpan) >>> 16),
    );
    store<u32>(to + Field.LeadSlot * WORDS_BYTES, ((place >>> 16) * min(sampling.k, 0xffff)) >>> 16);
  }
  for (let offset: usize = 0; offset < usize(3 * WORDS_BYTES); offset += 16) {
    v128.store(PLAN + Field.LeadShape * WORDS_BYTES + offset, v128.load(header + offset, 2 * WORDS_BYTES));
  }
}

/** A fraction of zeros, one bit, a run of ones or random bits, or the complement of one of those. */
// @inline
function fractionOf(constants: usize, word: v128, patternAnd: v128, patternOr: v128): v128 {
  const pattern = v128.or(v128.and(i32x4.shr_u(word, 28), patternAnd), patternOr);
  const position = pick(
    v128.and(i32x4.shr_u(word, 23), splat(31)),
    constant(constants, Constant.FractionBits),
    5,
  );
  // There is no shift by lane: 2^23 + 2^position, as a float, has that one fraction bit.
  const bit = f32x4.add(i32x4.shl(i32x4.add(position, splat(127)), 23), f32x4.splat(8388608));
  const isOdd = bitMask(pattern, 0);
  const wide = v128.bitselect(word, i32x4.sub(bit, splat(1)), isOdd);
  const base = v128.bitselect(wide, v128.and(bit, isOdd), bitMask(pattern, 1));
  return v128.and(v128.xor(base, bitMask(pattern, 2)), constant(constants, Constant.FractionMask));
}

// @inline
function finite(constants: usize, field: v128, fraction: v128): v128 {
  return i32x4.min_s(
    v128.or(i32x4.mul(field, constant(constants, Constant.FieldUnit)), fraction),
    constant(constants, Constant.MaxCode),
  );
}

/** The code of Inf, or one time in four of NaN. */
// @inline
function special(constants: usize, word: v128): v128 {
  return v128.or(
    constant(constants, Constant.InfCode),
    v128.and(constant(constants, Constant.NanCode), i32x4.eq(v128.and(word, splat(3)), splat(0))),
  );
}

// @inline
function signed(constants: usize, sign: v128, code: v128): v128 {
  return v128.or(
    i32x4.mul(code, constant(constants, Constant.CodeUnit)),
    i32x4.mul(sign, constant(constants, Constant.SignUnit)),
  );
}

// @inline
function signOf(toHalf: usize, word: v128): v128 {
  return v128.and(i32x4.shr_u(word, 31), plan(toHalf, Field.MixedSigns));
}

/** -0 becomes +0, and NaN takes its word. */
function finishFnuz(words: usize, count: i32): void {
  const signBit = splat(0x80);
  for (let i = 0; i < 4 * count; i++) {
    const at = words + (i >> 2) * 3 * WORDS_BYTES + 16 * (i & 3);
    const word = v128.andnot(v128.load(at), i32x4.eq(v128.load(at), signBit));
    v128.store(at, v128.bitselect(signBit, word, i32x4.ge_s(word, splat(FNUZ_NAN_MARK))));
  }
}

/** Each product has three strips of words. The first two are replaced by the words of a and b. */
export function drawEdgeOperands(words: usize, first: i32, count: i32): void {
  const maxA = splat(maxField(formatA));
  const maxB = splat(maxField(formatB));
  const biases = splat(2 - formatA.minExp - formatB.minExp);
  let i = 0;
  do {
    const toHalf: usize = 16 * (i & 1);
    const at = words + (i >> 1) * 3 * WORDS_BYTES + toHalf;
    const fromLead = v128.xor(splat(first + (i >> 1)), plan(toHalf, Field.LeadSlot));
    const twin = v128.and(plan(toHalf, Field.Twin), i32x4.eq(fromLead, splat(1)));
    const isTwin = i32x4.gt_s(twin, splat(0));
    const isLead = v128.or(isTwin, i32x4.eq(fromLead, splat(0)));
    const shape = v128.bitselect(plan(toHalf, Field.LeadShape), v128.load(at), isLead);
    const wordA = v128.bitselect(plan(toHalf, Field.LeadA), v128.load(at, WORDS_BYTES), isLead);
    const wordB = v128.bitselect(plan(toHalf, Field.LeadB), v128.load(at, 2 * WORDS_BYTES), isLead);

    const isNear = v128.or(isLead, i32x4.lt_s(byte(shape, 1), plan(toHalf, Field.NearShare)));
    const span = v128.bitselect(plan(toHalf, Field.NearSpan), plan(toHalf, Field.FarSpan), isNear);
    const drop = i32x4.add(v128.andnot(plan(toHalf, Field.FarLow), isNear), pick(byte(shape, 2), span, 8));
    const exp = i32x4.sub(plan(toHalf, Field.Anchor), v128.andnot(drop, isLead));
    const fields = clamp(i32x4.add(exp, biases), i32x4.add(maxA, maxB));
    const minField = i32x4.min_s(plan(toHalf, Field.MinField), i32x4.shr_u(fields, 1));
    const lowA = i32x4.max_s(minField, i32x4.sub(fields, maxB));
    const highA = i32x4.min_s(maxA, i32x4.sub(fields, minField));
    const fieldA = i32x4.add(
      lowA,
      pick(i32x4.shr_u(shape, 24), i32x4.add(i32x4.sub(highA, lowA), splat(1)), 8),
    );

    const patternAnd = v128.or(plan(toHalf, Field.PatternAnd), v128.not(isNear));
    const patternOr = v128.and(plan(toHalf, Field.PatternOr), isNear);
    const fractionA = v128.xor(fractionOf(CONSTANTS_A, wordA, patternAnd, patternOr), i32x4.shr_u(twin, 1));
    let codeA = finite(CONSTANTS_A, fieldA, fractionA);
    let codeB = finite(
      CONSTANTS_B,
      i32x4.sub(fields, fieldA),
      fractionOf(CONSTANTS_B, wordB, patternAnd, patternOr),
    );

    const isSpecial = i32x4.lt_s(byte(shape, 0), plan(toHalf, Field.SpecialShare));
    const isReplaced = v128.andnot(
      v128.or(isSpecial, i32x4.ge_s(byte(shape, 0), plan(toHalf, Field.PresentShare))),
      isLead,
    );
    codeA = v128.bitselect(
      v128.and(special(CONSTANTS_A, wordA), isSpecial),
      codeA,
      v128.and(isReplaced, bitMask(shape, 8)),
    );
    codeB = v128.bitselect(
      v128.and(special(CONSTANTS_B, wordB), isSpecial),
      codeB,
      v128.andnot(isReplaced, bitMask(shape, 8)),
    );
    const signA = v128.xor(
      v128.xor(signOf(toHalf, wordA), plan(toHalf, Field.Sign)),
      i32x4.shr_u(isTwin, 31),
    );
    v128.store(at, signed(CONSTANTS_A, signA, codeA));
    v128.store(at, signed(CONSTANTS_B, signOf(toHalf, wordB), codeB), WORDS_BYTES);
    i++;
  } while (i < 2 * count);
  if (isFnuz(formatA)) finishFnuz(words, count);
}

/** From two strips of words to the words of c. */
export function drawEdgeC(words: usize, target: usize): void {
  for (let toHalf: usize = 0; toHalf < usize(WORDS_BYTES); toHalf += 16) {
    const shape = v128.load(words + toHalf);
    const word = v128.load(words + toHalf, WORDS_BYTES);
    const low = i32x4.add(
      i32x4.mul(
        i32x4.add(plan(toHalf, Field.Anchor), plan(toHalf, Field.ScaleAnchor)),
        plan(toHalf, Field.CAnchored),
      ),
      plan(toHalf, Field.CLow),
    );
    const exp = i32x4.add(low, pick(i32x4.shr_u(shape, 16), plan(toHalf, Field.CSpan), 16));
    const field = clamp(i32x4.add(exp, splat(1 - formatOut.minExp)), splat(maxField(formatOut)));
    let code = finite(CONSTANTS_OUT, field, fractionOf(CONSTANTS_OUT, word, splat(7), splat(0)));
    code = v128.andnot(code, i32x4.lt_s(byte(shape, 0), plan(toHalf, Field.CZeroShare)));
    code = v128.bitselect(
      special(CONSTANTS_OUT, word),
      code,
      i32x4.lt_s(byte(shape, 1), plan(toHalf, Field.SpecialShare)),
    );
    v128.store(
      target + toHalf,
      signed(CONSTANTS_OUT, v128.xor(signOf(toHalf, word), plan(toHalf, Field.Sign)), code),
    );
  }
}
