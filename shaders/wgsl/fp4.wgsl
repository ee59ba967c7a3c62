// The fp4 unit: a block whose terms are four sums of 16. See block.wgsl for the shape of a model.
// The kernel defines sixteen(slot), which gives the sum that begins there as sixteens.wgsl does.

var<private> state_M: array<u32, 1>;

// 4. Align and 5. add, in 64 bits with a sign.
fn addAligned_M(sum: Wide, addend: Term, top: i32) -> Wide {
  let sig = addend.signedSig & ~SIGN;
  // From the high word. It is at least 14.
  let drop = min(u32(top + 32 + TERM_POINT - MODEL_M.keptBits - addend.exp), 63u);
  let kept = sig >> (drop & 31u);
  let aligned = select(Wide(sig << ((32u - drop) & 31u), kept), Wide(kept, 0u), drop >= 32u);
  return wideAdd(sum, wideNegateIf(aligned, isNegative(addend)));
}

// 6. Round once. Beyond the range is Inf in every mode, and a zero is +0.
fn round_M(sum: Wide, top: i32) -> u32 {
  let negative = sum.y >= SIGN;
  let x = wideNormalise(wideNegateIf(sum, negative));
  let exp = top - MODEL_M.keptBits + 63 - x.shift;
  let keptBits = min(MODEL_M.keptBits, FORMAT_OUT.fractionBits);
  let code = roundToCode(negative, x.sig.y | u32(x.sig.x != 0u), exp, keptBits, MODEL_M.rounding);
  return select(code | outputSign(negative), 0u, (x.sig.y == 0u) | (code == 0u));
}

fn begin_M(c: u32) {
  state_M[0] = c;
}

fn advance_M(first: u32) {
  let c = outputTerm(state_M[0]);
  let sums = array(sixteen(first), sixteen(first + 16u), sixteen(first + 32u), sixteen(first + 48u));
  // 3. Find the top exponent. That of a sum is its scale's.
  let highest = max(max(sums[0].exp, sums[1].exp), max(sums[2].exp, sums[3].exp)) - SUM_HEADROOM;
  let top = max(max(highest, c.exp), MODEL_M.minExponent);
  var sum = addAligned_M(Wide(), c, top);
  sum = addAligned_M(addAligned_M(sum, sums[0], top), sums[1], top);
  sum = addAligned_M(addAligned_M(sum, sums[2], top), sums[3], top);
  let flags = c.flags | sums[0].flags | sums[1].flags | sums[2].flags | sums[3].flags;
  state_M[0] = select(round_M(sum, top), specialWord(flags), (flags & NAN) != 0u);
}

fn finish_M() -> u32 {
  return state_M[0];
}

fn settle_M() {}
