// One block of the MI200 series: a tree of IEEE fp32 operations, none of which takes or gives a subnormal.
// c never enters as -0, so the sign of a zero shows only if the last sum underflows.

fn isTiny_M(word: u32) -> bool {
  return outputMagnitude(word) < power(FORMAT_OUT.fractionBits);
}

// A product has at most 22 bits, so it is exact unless it leaves the range. A flushed operand times Inf is NaN.
fn product_M(slot: u32) -> u32 {
  let x = term(slot);
  let isFlushed = (x.flags & SUBNORMAL) != 0u;
  let sig = normalise(x.signedSig & ~SIGN);
  let exp = x.exp + 31 - TERM_POINT - sig.shift;
  let code = roundToCode(false, sig.sig, max(exp, FORMAT_OUT.minExp), FORMAT_OUT.fractionBits, RZ);
  let word = select(code | outputSign(isNegative(x)), 0u, isFlushed | (exp < FORMAT_OUT.minExp));
  return select(word, specialWord(select(x.flags, NAN, isFlushed)), (x.flags & NAN) != 0u);
}

fn add_M(x: u32, y: u32) -> u32 {
  let sum = addWords(FORMAT_OUT, x, y);
  return select(sum, sum & SIGN, isTiny_M(sum));
}

fn pair_M(first: u32) -> u32 {
  return add_M(product_M(first), product_M(first + 1u));
}

fn advance_M(first: u32) {
  const_assert MODEL_M.blockSize == 2u || MODEL_M.blockSize == 4u;
  var sum = pair_M(first);
  if (MODEL_M.blockSize == 4u) { sum = add_M(sum, pair_M(first + 2u)); }
  state_M[0] = add_M(select(state_M[0], 0u, isTiny_M(state_M[0])), sum);
}
