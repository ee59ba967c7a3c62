// The kernel of a matrix product on the fp4 unit, within gemm-quads.wgsl. fp4.wgsl aligns and rounds.

// 3. Find the top exponent of the sums.
fn highestScales() -> Quads {
  var found: Quads;
  for (var row = 0u; row < ROWS; row++) { // @unroll
    found[row] = vec4i(MODEL_0.minExponent);
  }
  for (var index = 0u; index < 4u; index++) {
    let a = &panels[panelA].sixteens[index];
    let b = &panels[panelB].sixteens[index];
    for (var row = 0u; row < ROWS; row++) { // @unroll
      let competes = (ofRow(a.nonZeros[quadA], row) & b.nonZeros[quadB]) != vec4i();
      found[row] = select(found[row], max(found[row], ofRow(a.scaleExps[quadA], row) + b.scaleExps[quadB]), competes);
    }
  }
  return found;
}

// 2. Add 16 products exactly, in quarters. Each multiplication leaves two in its high half; the low halves add up
// to less than 2^15 in size, so starting from that much they neither carry nor borrow.
fn sumsOfSixteen(index: u32) -> Quads {
  var sums: Quads;
  for (var row = 0u; row < ROWS; row++) { // @unroll
    sums[row] = vec4i(0x8000);
  }
  for (var pair = 0u; pair < PAIRS; pair++) { // @unroll
    let a = panels[panelA].sixteens[index].pairs[pair][quadA];
    let b = panels[panelB].sixteens[index].pairs[pair][quadB];
    for (var row = 0u; row < ROWS; row++) { // @unroll
      sums[row] += ofRow(a, row) * b;
    }
  }
  for (var row = 0u; row < ROWS; row++) { // @unroll
    sums[row] >>= vec4u(16u);
  }
  return sums;
}

fn addStep() {
  var tops = highestScales();
  var totals: array<array<Wide, COLS>, ROWS>;
  for (var row = 0u; row < ROWS; row++) { // @unroll
    for (var col = 0u; col < COLS; col++) { // @unroll
      let c = outputTerm(words[row][col]);
      tops[row][col] = max(tops[row][col], c.exp);
      totals[row][col] = addAligned_0(Wide(), c, tops[row][col]);
    }
  }
  for (var index = 0u; index < 4u; index++) {
    let a = &panels[panelA].sixteens[index];
    let b = &panels[panelB].sixteens[index];
    let sums = sumsOfSixteen(index);
    for (var row = 0u; row < ROWS; row++) { // @unroll
      var sigs = sums[row];
      if (HAS_UE4M3) { sigs *= ofRow(a.scaleSigs[quadA], row) * b.scaleSigs[quadB]; }
      // A sum that does not compete is zero, so its exponent does no harm.
      let exps = ofRow(a.scaleExps[quadA], row) + b.scaleExps[quadB] + SUM_HEADROOM;
      for (var col = 0u; col < COLS; col++) { // @unroll
        totals[row][col] = addAligned_0(totals[row][col], Term(signedSigOfSum(sigs[col]), 0u, exps[col], 0u), tops[row][col]);
      }
    }
  }
  for (var row = 0u; row < ROWS; row++) { // @unroll
    let nans = ofRow(panels[panelA].nans[quadA], row) | panels[panelB].nans[quadB];
    for (var col = 0u; col < COLS; col++) { // @unroll
      // 1. Specials. A c that is not finite stays as it is.
      let c = select(words[row][col], FORMAT_OUT.nanCode, nans[col] != 0);
      words[row][col] = select(round_0(totals[row][col], tops[row][col]), c, outputMagnitude(c) > FORMAT_OUT.maxCode);
    }
  }
  panelA += panelsOfBlock();
  panelB += panelsOfBlock();
}
