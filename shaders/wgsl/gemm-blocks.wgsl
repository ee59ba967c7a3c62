// The fast kernel of a matrix product, for block models that cut toward zero, within gemm-quads.wgsl.
// The steps are numbered as in docs/models.md. host/engines/webgpu/gemm/block-plan.ts proves the constants safe.

const HIGHEST_EXP = FORMAT_A.maxExp + FORMAT_B.maxExp;

fn nanIfAny(slots: vec4i) -> vec4u {
  return select(vec4u(), vec4u(FORMAT_OUT.nanCode), slots != vec4i());
}

fn withInfinity(cs: vec4u, infinity: u32, slots: vec4i) -> vec4u {
  let nan = vec4u(FORMAT_OUT.nanCode);
  let clashes = (cs == vec4u(infinity ^ signBit(FORMAT_OUT))) | (cs == nan);
  return select(cs, select(vec4u(infinity), nan, clashes), slots != vec4i());
}

// 1. Specials. They are added to c, and a c that is not finite stays as it is.
fn addSpecials() {
  let a = &panels[panelA];
  let b = &panels[panelB];
  let infinitiesA = select(vec4i(), a.infinities[quadA], HAS_INFINITIES);
  let infinitiesB = select(vec4i(), b.infinities[quadB], HAS_INFINITIES);
  if (all((infinitiesA | infinitiesB | a.nans[quadA] | b.nans[quadB]) == vec4i())) { return; }
  for (var row = 0u; row < ROWS; row++) { // @unroll
    let infinities = ofRow(infinitiesA, row) | infinitiesB;
    let zeros = ~(ofRow(a.positives[quadA] | a.negatives[quadA], row) & (b.positives[quadB] | b.negatives[quadB]));
    let negatives = ofRow(a.negatives[quadA], row) ^ b.negatives[quadB];
    let nans = ofRow(a.nans[quadA], row) | b.nans[quadB] | (infinities & zeros);
    if (HAS_INFINITIES) {
      words[row] = withInfinity(words[row], FORMAT_OUT.infCode, infinities & ~negatives);
      words[row] = withInfinity(words[row], FORMAT_OUT.infCode | signBit(FORMAT_OUT), infinities & negatives);
      words[row] = select(words[row], vec4u(FORMAT_OUT.nanCode), nans != vec4i());
    } else {
      // This NaN keeps c's sign, until gemm-sums.wgsl clears it.
      words[row] |= nanIfAny(ofRow(a.nans[quadA], row)) | nanIfAny(b.nans[quadB]);
    }
  }
}

// 3. Find the top exponent of the products, as a drop from HIGHEST_EXP.
fn leastDrops() -> Quads {
  let a = &panels[panelA];
  let b = &panels[panelB];
  var found: Quads;
  for (var row = 0u; row < ROWS; row++) { // @unroll
    found[row] = vec4i(select(ZERO_DROP, 0, HAS_MARKS));
  }
  for (var first = 0u; first < SLOTS / STRIDE; first++) {
    for (var next = 0u; next < STRIDE; next++) { // @unroll
      let slot = first * STRIDE + next;
      let dropsB = b.slots[slot].drops[quadB];
      for (var row = 0u; row < ROWS; row++) { // @unroll
        if (HAS_MARKS) {
          // Each drop that occurs sets a bit: one instruction, where a sum and its minimum take one and a half.
          found[row] |= ofRow(a.marks[slot][quadA], row) << vec4u(dropsB);
        } else {
          found[row] = min(found[row], ofRow(a.slots[slot].drops[quadA], row) + dropsB);
        }
      }
    }
  }
  return found;
}

// The exponents of a row's scales, which all products of a block share.
fn scaleExps(row: u32) -> vec4i {
  if (!IS_SCALED) { return vec4i(); }
  return ofRow(panels[panelA].scaleExps[quadA], row) + panels[panelB].scaleExps[quadB];
}

fn topExponent(found: i32, scaleExp: i32, c: u32) -> i32 {
  var drop = found;
  if (HAS_MARKS) {
    drop = countOneBits(found ^ (found - 1)) - 1;
    drop = select(drop, NO_DROP, drop == ZERO_DROP);
  }
  let code = codeOf(FORMAT_OUT, c);
  let cExp = select(magnitudeOf(FORMAT_OUT, code).exp, MODEL_0.minExponent, HAS_TINY_PRODUCTS & (code == 0u));
  return max(max(HIGHEST_EXP + scaleExp - drop, cExp), MODEL_0.minExponent);
}

fn alignedC(c: u32, top: i32) -> i32 {
  let x = magnitudeOf(FORMAT_OUT, codeOf(FORMAT_OUT, c));
  let aligned = i32(x.sig >> min(u32(top - x.exp + 30 - MODEL_0.keptBits), 31u));
  return select(aligned, 0 - aligned, c >= signBit(FORMAT_OUT));
}

// 2. Multiply, 4. align and 5. add. A shift rounds down. So a negative product is first made a little more negative,
// and then comes out just one below its cut toward zero; the sum has those ones already.
// Where there are bits to spare, A's significands carry that nudge in their lowest bit.
fn addProducts(sums: ptr<function, Quads>, shifts: Quads, part: u32) {
  let a = &panels[panelA];
  let b = &panels[panelB];
  const STRIDES = SLOTS / STRIDE / PARTS;
  for (var first = 0u; first < STRIDES; first++) {
    for (var next = 0u; next < STRIDE; next++) { // @unroll
      let slot = (part * STRIDES + first) * STRIDE + next;
      let dropsA = a.slots[slot].drops[quadA];
      let sigsA = a.slots[slot].sigs[quadA];
      let dropsB = b.slots[slot].drops[quadB];
      let sigsB = b.slots[slot].sigs[quadB];
      for (var row = 0u; row < ROWS; row++) { // @unroll
        var products = ofRow(sigsA, row) * sigsB;
        if (!IS_NUDGED) { products += products >> vec4u(31u); }
        (*sums)[row] += products >> min(vec4u(shifts[row] + ofRow(dropsA, row) + dropsB), vec4u(31u));
      }
    }
  }
}

// 6. Round once. Beyond the range is Inf in every mode, and a zero is +0.
// A sum may take 33 bits. Then `early`, and what was added since, each fit 32, and two of the three signs are right.
fn blockResult(c: u32, sum: i32, early: i32, top: i32) -> u32 {
  let signs = select(sum, (early & (sum - early)) | ((early | (sum - early)) & sum), MAY_WRAP);
  var x = Scaled(u32(select(max(sum, 0 - sum), select(sum, 0 - sum, signs < 0), MAY_WRAP)), top - MODEL_0.keptBits);
  if (HAS_TINY_PRODUCTS) { x = aboveFloor(FORMAT_OUT, x, MODEL_0.rounding); }
  let keptBits = min(MODEL_0.keptBits, FORMAT_OUT.fractionBits);
  let code = flushedWord(min(roundedCode(FORMAT_OUT, signs < 0, x, keptBits, MODEL_0.rounding), FORMAT_OUT.infCode));
  let word = select(code | ((u32(signs) >> u32(32 - FORMAT_OUT.width)) & signBit(FORMAT_OUT)), 0u, MAY_VANISH & (code == 0u));
  return select(word, c, codeOf(FORMAT_OUT, c) > FORMAT_OUT.maxCode);
}

fn addBlock() {
  let a = &panels[panelA];
  let b = &panels[panelB];
  addSpecials();
  let found = leastDrops();
  const SHIFT_AT_TOP = i32(POINT) - MODEL_0.keptBits - HIGHEST_EXP;
  var shifts: Quads;
  var sums: Quads;
  for (var row = 0u; row < ROWS; row++) { // @unroll
    let ones = countOneBits(
      (ofRow(a.negatives[quadA], row) & b.positives[quadB]) | (ofRow(a.positives[quadA], row) & b.negatives[quadB]));
    let scales = scaleExps(row);
    for (var col = 0u; col < COLS; col++) { // @unroll
      let top = topExponent(found[row][col], scales[col], words[row][col]);
      shifts[row][col] = top - scales[col] + SHIFT_AT_TOP;
      sums[row][col] = alignedC(words[row][col], top) + ones[col];
    }
  }
  var early: Quads;
  for (var part = 0u; part < PARTS; part++) { // @unroll
    early = sums;
    addProducts(&sums, shifts, part);
  }
  for (var row = 0u; row < ROWS; row++) { // @unroll
    let tops = shifts[row] + scaleExps(row) - SHIFT_AT_TOP;
    for (var col = 0u; col < COLS; col++) { // @unroll
      words[row][col] = blockResult(words[row][col], sums[row][col], early[row][col], tops[col]);
    }
  }
  panelA += panelsOfBlock();
  panelB += panelsOfBlock();
}

fn addStep() {
  let cs = words;
  if (MODEL_0.addsCLate != 0u) { words = array<vec4u, ROWS>(); }
  if (STEP_BLOCKS == 1u) {
    addBlock();
  } else {
    for (var block = 0u; block < STEP_BLOCKS; block++) { addBlock(); }
  }
  if (MODEL_0.addsCLate == 0u) { return; }
  for (var row = 0u; row < ROWS; row++) { // @unroll
    for (var col = 0u; col < COLS; col++) { // @unroll
      words[row][col] = flushedWord(addWords(FORMAT_OUT, words[row][col], cs[row][col]));
    }
  }
}
