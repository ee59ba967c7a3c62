// Every ensemble but edges draws c, then an a and a b for each slot. src/data/sampling/draw.ts is the definition.
// The file of the distribution defines drawOperand, and the host SCALE_A, SCALE_B and SCALE_C.

fn encodeOutput(x: Operand) -> u32 {
  return (u32(x.exp - FORMAT_OUT.minExp) * power(FORMAT_OUT.fractionBits) + x.sig) | outputSign(x.sign != 0u);
}

// Gives c, and leaves the stream at slot 0.
fn beginSample(offset: u32) -> u32 {
  openStream(offset, 0u, 0u);
  return encodeOutput(drawOperand(FORMAT_OUT, SCALE_C));
}

fn drawProduct(slot: u32) -> Term {
  let a = drawOperand(FORMAT_A, SCALE_A);
  return multiply(a, drawOperand(FORMAT_B, SCALE_B));
}

// magnitude · 2^lastExp, rounded to nearest even. It does not overflow the format.
fn roundOperand(format: Format, sign: u32, magnitude: u32, lastExp: i32) -> Operand {
  let aboveFloor = lastExp + 31 - format.minExp;
  var x = normalise(magnitude);
  // The floor is a constant, and often too low for any draw to be subnormal.
  if (aboveFloor < 31) {
    let atFloor = select(magnitude * power(max(aboveFloor, 0)), shiftRightJam(magnitude, max(-aboveFloor, 0)), aboveFloor < 0);
    x = Normalised(select(x.sig, atFloor, x.shift > aboveFloor), min(x.shift, aboveFloor));
  }
  let last = power(31 - format.fractionBits);
  let rounded = x.sig + (last / 2u - 1u) + u32((x.sig & last) != 0u);
  let carries = rounded < x.sig;
  let sig = select(rounded, SIGN, carries) >> u32(31 - format.fractionBits);
  return Operand(sign, sig, lastExp + 31 - x.shift + i32(carries), subnormalFlag(format, sig));
}
