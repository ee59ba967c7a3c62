// A block model, numbered as in docs/models.md. The host copies this file for each model, numbering the _M names,
// and defines the constants of modelConstants in host/engines/webgpu/source.ts. The kernel defines term(slot).
// Every kind of model has a state, and begin, advance, finish and settle (before the state is stored).

var<private> state_M: array<u32, 1>;

fn flushed_M(word: u32) -> u32 {
  return select(word, 0u, (MODEL_M.flushesOutputs != 0u) & (outputMagnitude(word) < power(FORMAT_OUT.fractionBits)));
}

// The product as this model forms it. Widening keeps its value and lowers its exponent; the host never asks for
// it together with flushing. A flushed operand makes its product zero, or NaN if the other is infinite.
fn product_M(first: u32, half: u32, place: u32) -> Term {
  var slot = first + place;
  if (MODEL_M.interleaves != 0u) {
    // Interleaved blocks take alternate pairs of a step's products.
    let offset = 2u * place - (place & 1u) + 2u * half;
    slot = select(first + offset, NO_SLOT, offset >= MODEL_M.stepLength);
  }
  let x = term(slot);
  if (MODEL_M.widensInputs != 0u) {
    let shift = x.flags >> WIDENING_PLACE;
    return Term((x.signedSig & SIGN) | ((x.signedSig & ~SIGN) << shift), 0u, x.exp - i32(shift), x.flags);
  } else if (MODEL_M.flushesInputs != 0u) {
    let isFlushed = (x.flags & SUBNORMAL) != 0u;
    let flags = select(x.flags, NAN, isFlushed & ((x.flags & NAN) != 0u));
    return Term(select(x.signedSig, 0u, isFlushed), 0u, select(x.exp, ZERO_EXP, isFlushed), flags);
  } else {
    return x;
  }
}

fn exponent_M(product: Term) -> i32 {
  return product.exp + i32((MODEL_M.normalises != 0u) & ((product.signedSig & power(TERM_POINT + 1)) != 0u));
}

// 4. Align and 5. add. Where the host has proved that they fit, `sum` is the sums of all and of the negative
// magnitudes. Otherwise it is one signed 64-bit sum, in quarter steps so that a sticky bit has a place.
fn addAligned_M(sum: Wide, addend: Term, top: i32) -> Wide {
  let sig = addend.signedSig & ~SIGN;
  let drop = (top + TERM_POINT - MODEL_M.keptBits) - addend.exp;
  if (SUM_FITS_WORD_M) {
    let aligned = sig >> u32(min(drop, 31));
    return Wide(sum.x + aligned, sum.y + (aligned & u32(i32(addend.signedSig) >> 31u)));
  }
  let negative = isNegative(addend);
  let quarters = wideShiftRightJam(Wide(0u, sig), drop + 30);
  var rounded = wideAdd(quarters, Wide(increment(MODEL_M.alignRounding, negative, quarters.x), 0u));
  rounded.x = (rounded.x & ~3u) | select(0u, 2u, (MODEL_M.alignRounding == STICKY) & ((quarters.x & 3u) != 0u));
  return wideAdd(sum, wideNegateIf(rounded, negative));
}

// 6. Round once. Beyond the range is Inf in every mode, and a zero is +0.
fn round_M(sum: Wide, top: i32) -> u32 {
  var negative: bool;
  var sig: u32;
  var exp = top - MODEL_M.keptBits;
  if (SUM_FITS_WORD_M) {
    let positive = sum.x - sum.y;
    negative = sum.y > positive;
    let x = normalise(max(positive, sum.y) - min(positive, sum.y));
    sig = x.sig;
    exp += 31 - x.shift;
  } else {
    negative = sum.y >= SIGN;
    let x = wideNormalise(wideNegateIf(sum, negative));
    sig = x.sig.y | u32(x.sig.x != 0u);
    exp += 61 - x.shift;
  }
  let code = flushed_M(roundToCode(negative, sig, exp, min(MODEL_M.keptBits, FORMAT_OUT.fractionBits), MODEL_M.rounding));
  return select(code | outputSign(negative), 0u, (sig == 0u) | (code == 0u));
}

fn block_M(first: u32, half: u32, cWord: u32) -> u32 {
  let c = outputTerm(cWord);
  // 3. Find the top exponent.
  var top = max(c.exp, MODEL_M.minExponent);
  var flags = c.flags;
  for (var place = 0u; place < SLOTS_M; place++) { // @unroll
    let product = product_M(first, half, place);
    top = max(top, exponent_M(product));
    flags |= product.flags;
  }
  var sum = addAligned_M(Wide(), c, top);
  for (var place = 0u; place < SLOTS_M; place++) { // @unroll
    sum = addAligned_M(sum, product_M(first, half, place), top);
  }
  return select(round_M(sum, top), specialWord(flags), (flags & NAN) != 0u);
}

fn begin_M(c: u32) {
  state_M[0] = flushed_M(c);
}

// One step along k, from slot `first`.
fn advance_M(first: u32) {
  var sum = select(state_M[0], 0u, MODEL_M.addsCLate != 0u);
  for (var half = 0u; half < HALVES_M; half++) { // @unroll
    sum = block_M(first, half, sum);
  }
  if (MODEL_M.addsCLate != 0u) { sum = flushed_M(fusedAdd(outputTerm(sum), outputTerm(state_M[0]), RNE)); }
  state_M[0] = sum;
}

fn finish_M() -> u32 {
  return state_M[0];
}

fn settle_M() {}
