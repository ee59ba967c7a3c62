// A short cut to long-sum.wgsl. The terms are added in 64 bits below the top exponent, and each that loses bits there
// leaves the sum in doubt by less than one. Rounding is monotonic, so where both ends of the doubt round alike, that
// is the result.

// The place of the top exponent's unit bit. Above it are a second integer bit, the carries of 33 terms and the sign.
const WINDOW_POINT_M = 55;

struct Window_M { sum: Wide, doubt: u32 }

fn addToWindow_M(window: Window_M, addend: Term, top: i32) -> Window_M {
  let whole = Wide(addend.low, addend.signedSig & ~SIGN);
  // A term that lost bits is left odd, and within one of its value.
  let jammed = wideShiftRightJam(whole, top - addend.exp + 32 + TERM_POINT - WINDOW_POINT_M);
  return Window_M(wideAdd(window.sum, wideNegateIf(jammed, isNegative(addend))), window.doubt + (jammed.x & 1u));
}

fn roundWindow_M(sum: Wide, top: i32) -> u32 {
  let negative = sum.y >= SIGN;
  let word = roundIeee(negative, wideNegateIf(sum, negative), top - WINDOW_POINT_M, MODEL_M.rounding);
  return select(word, 0u, (sum.x | sum.y) == 0u);
}

struct Attempt_M { word: u32, isSure: bool }

// c and the terms from slot `first`.
fn sumInWindow_M(first: u32, cWord: u32) -> Attempt_M {
  let c = outputTerm(cWord);
  var top = c.exp;
  var flags = c.flags;
  for (var slot = 0u; slot < WINDOW_TERMS_M; slot++) { // @unroll
    top = max(top, term(first + slot).exp);
    flags |= term(first + slot).flags;
  }
  var window = addToWindow_M(Window_M(), c, top);
  for (var slot = 0u; slot < WINDOW_TERMS_M; slot++) { // @unroll
    window = addToWindow_M(window, term(first + slot), top);
  }
  let doubt = Wide(window.doubt, 0u);
  let least = roundWindow_M(wideAdd(window.sum, wideNegateIf(doubt, true)), top);
  let most = roundWindow_M(wideAdd(window.sum, doubt), top);
  let isSpecial = (flags & NAN) != 0u;
  return Attempt_M(select(least, specialWord(flags), isSpecial), (least == most) | isSpecial);
}
