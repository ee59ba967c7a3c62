// In place of draw-scaled.wgsl where all models are the fp4 unit or `exact`: a term is a sum of 16 products.

var<private> scaleBytes: vec2u;

// Those past k are zeros.
fn drawEight(slot: u32, phase: u32) -> vec2u {
  var codes = vec2u();
  if (DRAWS_CODES) {
    codes.x = nextWord();
    codes.y = nextWord();
  } else {
    for (var place = 0u; place < 8u; place++) { codes |= drawElements(slot + place, phase + place) << vec2u(4u * place); }
  }
  let present = max(i32(samples.k - slot), 0);
  return vec2u(select(codes.x & (power(4 * present) - 1u), codes.x, present >= 8), codes.y);
}

fn drawTerm(slot: u32, phase: u32) -> Term {
  if (phase == 0u) { scaleBytes = drawScales(slot); }
  let early = drawEight(slot, phase);
  let late = drawEight(slot + 8u, phase + 8u);
  return sumOfSixteen(vec2u(early.x, late.x), vec2u(early.y, late.y), scaleBytes);
}

fn sixteen(slot: u32) -> Term {
  return term(slot / 16u);
}
