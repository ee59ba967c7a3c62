// Block-scaled products, one to a term. The distribution's draw-scaled-*.wgsl defines drawScales, which begins a
// group, and drawElements. Each gives that of a and that of b.

var<private> scaleBytes: vec2u;

fn drawTerm(slot: u32, phase: u32) -> Term {
  if (phase == 0u) { scaleBytes = drawScales(slot); }
  let elements = drawElements(slot, phase);
  return multiply(
    scaled(decode(FORMAT_A, elements.x), decodeScale(scaleBytes.x)),
    scaled(decode(FORMAT_B, elements.y), decodeScale(scaleBytes.y)));
}
