// A sum of any terms without error, in fixed point: signed 16-bit digits with lazy carries, the lowest of weight
// 2^LOWEST_EXP_M, and then the flags.

const DIGITS_M = LONG_SUM_WORDS_M - 1u;

alias Digits_M = array<u32, LONG_SUM_WORDS_M>;
alias LongSum_M = ptr<private, Digits_M>;

fn addDigits_M(sum: LongSum_M, place: u32, word: u32, sign: u32) {
  (*sum)[place] += sign * (word & 0xffffu);
  (*sum)[place + 1u] += sign * (word >> 16u);
}

// Adds word · 2^(position + LOWEST_EXP_M), for a word below 2^32.
fn addWord_M(sum: LongSum_M, word: u32, position: i32, sign: u32) {
  let place = u32(position) >> 4u;
  let shifted = wideShiftLeft(Wide(word, 0u), position & 15);
  addDigits_M(sum, place, shifted.x, sign);
  (*sum)[place + 2u] += sign * shifted.y;
}

fn addTerm_M(sum: LongSum_M, addend: Term) {
  (*sum)[DIGITS_M] |= addend.flags;
  let sign = select(1u, 0xffffffffu, isNegative(addend));
  let position = max(addend.exp - TERM_POINT - LOWEST_EXP_M, 0);
  addWord_M(sum, addend.signedSig & ~SIGN, position, sign);
  if (FORMAT_A.fractionBits > 10) { addWord_M(sum, addend.low, max(position - 32, 0), sign); }
}

// Multiplies by `sign` and carries. Only the top digit can be left negative.
fn carry_M(sum: LongSum_M, sign: i32) {
  var carried = 0;
  for (var place = 0u; place < DIGITS_M; place++) {
    let total = sign * i32((*sum)[place]) + carried;
    carried = total >> 16u;
    (*sum)[place] = u32(select(total & 0xffff, total, place == DIGITS_M - 1u));
  }
}

fn roundLongSum_M(sum: LongSum_M) -> u32 {
  if (((*sum)[DIGITS_M] & NAN) != 0u) { return specialWord((*sum)[DIGITS_M]); }
  carry_M(sum, 1);
  let negative = i32((*sum)[DIGITS_M - 1u]) < 0;
  carry_M(sum, select(1, -1, negative));
  // From the top down: shift digits in until the window is full, then only note whether any is lost.
  var window = Wide();
  var lastExp = LOWEST_EXP_M;
  for (var left = DIGITS_M; left > 0u; left--) {
    let digit = (*sum)[left - 1u];
    let isFull = window.y != 0u;
    window = select(wideShiftLeft(window, 16) | Wide(digit, 0u), window | Wide(u32(digit != 0u), 0u), isFull);
    lastExp += select(0, 16, isFull);
  }
  return select(roundIeee(negative, window, lastExp, MODEL_M.rounding), 0u, (window.x | window.y) == 0u);
}
