// Every ensemble but edges draws c, then an a and a b for each slot. src/data/sampling/draw.ts is the definition.
// The file of the distribution defines drawOperand, and the host SCALE_A, SCALE_B and SCALE_C.
// Only the top bit of a drawn sign counts, so that one mask serves both operands.

fn encodeOutput(x: Operand) -> u32 {
  return (u32(x.exp - FORMAT_OUT.minExp) * power(FORMAT_OUT.fractionBits) + x.sig) | outputSign(x.sign >= SIGN);
}

// Gives c, and leaves the stream at slot 0.
fn beginSample(offset: u32) -> u32 {
  openStream(offset, 0u, 0u);
  return encodeOutput(drawOperand(FORMAT_OUT, SCALE_C));
}

fn drawProduct(slot: u32) -> Term {
  let a = drawOperand(FORMAT_A, SCALE_A);
  let b = drawOperand(FORMAT_B, SCALE_B);
  return multiply(Operand((a.sign ^ b.sign) & SIGN, a.sig, a.exp, a.flags), Operand(0u, b.sig, b.exp, b.flags));
}

// magnitude · 2^lastExp, rounded to nearest even. The magnitude is from 1 to 2^31 - 1, and does not overflow the format.
fn roundOperand(format: Format, sign: u32, magnitude: u32, lastExp: i32) -> Operand {
  // The leading bit goes to bit 30, which leaves room for a carry, unless the least exponent stops it.
  let aboveFloor = lastExp + 30 - format.minExp;
  let shift = min(leadingZeros(magnitude) - 1, aboveFloor);
  var sig = magnitude << u32(shift);
  if (aboveFloor < 0) { sig = shiftRightJam(magnitude, max(-aboveFloor, 0)); }
  let drop = 30 - format.fractionBits;
  let rounded = sig + (power(drop - 1) - 1u) + ((sig >> u32(drop)) & 1u);
  let carry = rounded >> 31u;
  sig = (rounded >> u32(drop)) >> carry;
  return Operand(signIn(format, sign, sig), sig, i32(carry) - shift + (lastExp + 30), subnormalFlag(format, sig));
}
