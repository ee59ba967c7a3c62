// Decoding, exact products and rounding. The host defines FORMAT_A, FORMAT_B and FORMAT_OUT, and
// ANY_WIDENS: whether some model of the kernel widens its inputs.

struct Format {
  width: i32, exponentBits: i32, fractionBits: i32, padBits: i32, minExp: i32, maxExp: i32,
  maxCode: u32, infCode: u32, nanCode: u32, isFnuz: u32,
}

struct Model {
  kind: i32, blockSize: u32, stepLength: u32, keptBits: i32, rounding: i32, alignRounding: i32, normalises: u32,
  minExponent: i32, addsCLate: u32, interleaves: u32, flushesInputs: u32, flushesOutputs: u32, widensInputs: u32,
}

const RZ = 0;
const RNE = 1;
const RU = 2;
const RD = 3;
const STICKY = 4;

// Flags combine by OR: infinities of both signs make a NaN.
const PLUS_INF = 1u;
const MINUS_INF = 2u;
const NAN = 3u;
const SUBNORMAL = 4u;
// Above these, a product's flags count the places by which widening its operands would shift its significand up.
// So models that widen and models that do not can share one product.
const WIDENING_PLACE = 3u;
const FP16_MIN_EXP = -14;

const SIGN = 0x80000000u;
const ZERO_EXP = -4096;

// sig is an integer with the format's fraction bits. An infinite operand has PLUS_INF whatever its sign.
struct Operand { sign: u32, sig: u32, exp: i32, flags: u32 }

// A product, or c:  s ii.fffffffffffffffffffffffffffff | low.  Only fp32 inputs reach `low`.
struct Term { signedSig: u32, low: u32, exp: i32, flags: u32 }

const TERM_POINT = 29;
// A kernel's term(slot) is zero past the end of its products.
const NO_SLOT = 0x7fffffffu;

fn termIf(isPresent: bool, x: Term) -> Term {
  return Term(select(0u, x.signedSig, isPresent), x.low, select(ZERO_EXP, x.exp, isPresent), select(0u, x.flags, isPresent));
}

fn subnormalFlag(format: Format, sig: u32) -> u32 {
  return select(0u, SUBNORMAL, sig < power(format.fractionBits));
}

// The fnuz formats have no -0.
fn signIn(format: Format, sign: u32, sig: u32) -> u32 {
  if (format.isFnuz == 0u) { return sign; }
  return select(sign, 0u, sig == 0u);
}

// Its word is their NaN, whose code is one past the largest.
fn isFnuzNan(format: Format, word: u32) -> bool {
  return format.isFnuz != 0u && word == format.nanCode;
}

fn decodeCode(format: Format, sign: u32, code: u32) -> Operand {
  let field = max(code >> u32(format.fractionBits), 1u) - 1u;
  let sig = code - field * power(format.fractionBits);
  let special = select(0u, select(NAN, PLUS_INF, code == format.infCode), code > format.maxCode);
  return Operand(signIn(format, sign, sig), sig, i32(field) + format.minExp, special | subnormalFlag(format, sig));
}

fn decode(format: Format, word: u32) -> Operand {
  var code = word & (power(format.width - 1) - 1u);
  if (format.padBits > 0) { code >>= u32(format.padBits); }
  if (format.isFnuz != 0u) { code = select(code, word, isFnuzNan(format, word)); }
  return decodeCode(format, (word * power(32 - format.width)) & SIGN, code);
}

fn signedSpecial(flags: u32, sign: u32) -> u32 {
  return select(flags, flags ^ NAN, ((flags & NAN) == PLUS_INF) & (sign != 0u));
}

// In fp16 a subnormal of a narrow format is normal, unless that format (e5m2) has fp16's own least exponent.
// Such formats have at most 3 fraction bits.
fn wideningShift(format: Format, sig: u32) -> u32 {
  if (format.width > 8 || format.minExp <= FP16_MIN_EXP) { return 0u; }
  let one = power(format.fractionBits);
  return u32(sig < one) + u32(2u * sig < one) + u32(4u * sig < one);
}

// 2. Multiply exactly. The significand lies in [0, 4).
fn multiply(a: Operand, b: Operand) -> Term {
  let spare = TERM_POINT - FORMAT_A.fractionBits - FORMAT_B.fractionBits - 2 * SCALE_BITS;
  var sig = Wide(0u, a.sig * b.sig * power(max(spare, 0)));
  if (spare < 0) { sig = wideMultiply(a.sig * 256u, b.sig * power(spare + 24)); }
  let isZero = select(a.sig * b.sig, min(a.sig, b.sig), spare < 0) == 0u;
  let sign = a.sign ^ b.sign;
  var flags = a.flags | b.flags;
  flags |= select(0u, NAN, isZero & ((flags & NAN) != 0u));
  if (ANY_WIDENS) { flags |= (wideningShift(FORMAT_A, a.sig) + wideningShift(FORMAT_B, b.sig)) << WIDENING_PLACE; }
  return Term(sig.y | sign, sig.x, select(a.exp + b.exp, ZERO_EXP, isZero), signedSpecial(flags, sign));
}

// A word of the output format as a term.
fn outputTerm(word: u32) -> Term {
  let c = decode(FORMAT_OUT, word);
  let sig = c.sig * power(TERM_POINT - FORMAT_OUT.fractionBits);
  return Term(sig | c.sign, 0u, select(c.exp, ZERO_EXP, sig == 0u), signedSpecial(c.flags, c.sign));
}

fn isNegative(term: Term) -> bool {
  return i32(term.signedSig) < 0;
}

fn outputSign(negative: bool) -> u32 {
  return select(0u, power(FORMAT_OUT.width - 1), negative);
}

fn outputMagnitude(word: u32) -> u32 {
  return word & (power(FORMAT_OUT.width - 1) - 1u);
}

// 1. Specials.
fn specialWord(flags: u32) -> u32 {
  let special = flags & NAN;
  return select(FORMAT_OUT.infCode | outputSign(special == MINUS_INF), FORMAT_OUT.nanCode, special == NAN);
}

fn roundsOutward(rounding: i32, negative: bool) -> bool {
  return rounding == select(RU, RD, negative);
}

// What to add to a magnitude that ends in a half bit and a sticky bit, before dropping those two.
fn increment(rounding: i32, negative: bool, quarters: u32) -> u32 {
  if (rounding == RNE) { return select(1u, 2u, (quarters & 4u) != 0u); }
  return select(0u, 3u, roundsOutward(rounding, negative));
}

// The code of sig · 2^(exp-31), whose top bit is set, with `keptBits` fraction bits. Beyond the range it is Inf.
fn roundToCode(negative: bool, sig: u32, exp: i32, keptBits: i32, rounding: i32) -> u32 {
  let field = min(exp, FORMAT_OUT.maxExp + 1) - FORMAT_OUT.minExp;
  let drop = 31 - keptBits + max(-field, 0);
  var rounded: u32;
  if (rounding == RZ) {
    rounded = select(sig >> u32(drop), 0u, drop > 31);
  } else {
    let quarters = shiftRightJam(sig, drop - 2);
    rounded = (quarters + increment(rounding, negative, quarters)) >> 2u;
  }
  let code = u32(max(field, 0)) * power(FORMAT_OUT.fractionBits) + rounded * power(FORMAT_OUT.fractionBits - keptBits);
  return min(code, FORMAT_OUT.infCode);
}

// IEEE 754 rounding of magnitude · 2^lastExp, which is not zero.
fn roundIeee(negative: bool, magnitude: Wide, lastExp: i32, rounding: i32) -> u32 {
  let x = wideNormalise(magnitude);
  let code = roundToCode(negative, x.sig.y | u32(x.sig.x != 0u), lastExp + 63 - x.shift, FORMAT_OUT.fractionBits, rounding);
  let reachesInf = (rounding == RNE) | roundsOutward(rounding, negative);
  return min(code, select(FORMAT_OUT.maxCode, FORMAT_OUT.infCode, reachesInf)) | outputSign(negative);
}

// The IEEE 754 sum of two terms, rounded once.
fn fusedAdd(x: Term, y: Term, rounding: i32) -> u32 {
  if (((x.flags | y.flags) & NAN) != 0u) { return specialWord(x.flags | y.flags); }
  // With both leading bits at bit 61, a sum has room to carry, and a lost bit lies far below the result's last.
  let xs = wideNormalise(Wide(x.low, x.signedSig & ~SIGN));
  let ys = wideNormalise(Wide(y.low, y.signedSig & ~SIGN));
  let top = max(x.exp - xs.shift, y.exp - ys.shift);
  let sum = wideAdd(
    wideNegateIf(wideShiftRightJam(xs.sig, top - (x.exp - xs.shift) + 2), isNegative(x)),
    wideNegateIf(wideShiftRightJam(ys.sig, top - (y.exp - ys.shift) + 2), isNegative(y)));
  if ((sum.x | sum.y) == 0u) {
    return outputSign(select(rounding == RD, isNegative(x), isNegative(x) == isNegative(y)));
  }
  let negative = sum.y >= SIGN;
  return roundIeee(negative, wideNegateIf(sum, negative), top - TERM_POINT - 30, rounding);
}
