// Block scales. src/arithmetic/formats/scale.ts is the definition.
// The host defines IS_SCALED, HAS_UE4M3, GROUP (1 without scales) and FORMAT_E4M3.

// The fraction bits of a scale, and those that it adds to an operand: one more, which keeps that below 2.
const SCALE_POINT = select(0, 3, HAS_UE4M3);
const SCALE_BITS = select(0, 4, HAS_UE4M3);

fn decodeScale(byte: u32) -> Operand {
  if (!HAS_UE4M3) { return Operand(0u, 1u, i32(byte) - 127, select(0u, NAN, byte == 255u)); }
  let x = decodeCode(FORMAT_E4M3, 0u, byte & 127u);
  return Operand(0u, x.sig, x.exp, x.flags & NAN);
}

// Under ue4m3 only the value is right, and not the exponent, but no block model takes those scales.
fn scaled(x: Operand, scale: Operand) -> Operand {
  return Operand(x.sign, x.sig * scale.sig, x.exp + scale.exp + SCALE_BITS - SCALE_POINT, x.flags | scale.flags);
}

// A word of A or B, times its own scale.
fn decodeInput(format: Format, word: u32) -> Operand {
  if (!IS_SCALED) { return decode(format, word); }
  return scaled(decode(format, word), decodeScale(word >> 8u));
}
