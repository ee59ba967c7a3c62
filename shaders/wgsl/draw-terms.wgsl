// A sweep takes its terms in order from drawTerm(slot, phase), where phase is slot % GROUP. It is given apart since it
// is often a constant where the slot is not. With block scales, draw-scaled.wgsl or draw-sixteens.wgsl replaces this.

fn drawTerm(slot: u32, phase: u32) -> Term {
  return drawProduct(slot);
}
