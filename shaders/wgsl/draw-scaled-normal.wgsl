// Quantised normal values. src/data/sampling/scaled.ts is the definition. A group's words are drawn twice, first for
// its scale and then for its elements, so that none has to be kept. No quotient is a tie, so an odd one rounds alike.

var<private> streamA: vec4u;
var<private> streamB: vec4u;

fn roundedCodeOf(format: Format, magnitude: u32, lastExp: i32) -> u32 {
  let x = roundOperand(format, 0u, magnitude, lastExp);
  return min(u32(x.exp - format.minExp) * power(format.fractionBits) + x.sig, format.maxCode);
}

fn drawScale(format: Format) -> u32 {
  var least = 0xffffffffu;
  for (var place = 0u; place < GROUP; place++) { least = min(least, nextWord()); }
  let largest = normalMagnitude(least);
  // The largest e2m1 is 6.
  if (HAS_UE4M3) { return roundedCodeOf(FORMAT_E4M3, (largest / 6u) | 1u, SCALE_A.exp); }
  return u32(31 - leadingZeros(largest) + SCALE_A.exp - format.maxExp + 127);
}

fn drawScales(slot: u32) -> vec2u {
  streamA = stream;
  let scaleA = drawScale(FORMAT_A);
  streamB = stream;
  return vec2u(scaleA, drawScale(FORMAT_B));
}

fn quantised(format: Format, word: u32, scale: Operand) -> u32 {
  let quotient = (normalMagnitude(word) / max(scale.sig, 1u)) | 1u;
  let code = roundedCodeOf(format, quotient, SCALE_A.exp - scale.exp + SCALE_POINT);
  return select(code | ((word & 1u) * power(format.width - 1)), 0u, scale.sig == 0u);
}

fn drawElements(slot: u32, phase: u32) -> vec2u {
  return vec2u(
    quantised(FORMAT_A, nextWordOf(&streamA), decodeScale(scaleBytes.x)),
    quantised(FORMAT_B, nextWordOf(&streamB), decodeScale(scaleBytes.y)));
}
