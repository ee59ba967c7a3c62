fn drawOperand(format: Format, scale: Scale) -> Operand {
  let signed = nextWord();
  let word = select(signed, ~signed, i32(signed) < 0) * 2u;
  var scaled = word;
  if (scale.sig != SIGN) { scaled = wideMultiply(word | u32(signed >= SIGN), scale.sig).y * 2u; }
  // The dropped bits are cleared in place, which saves a shift.
  let last = power(scale.dropBits);
  let sign = select(signed & SIGN, 0u, scale.sig == 0u);
  return roundOperand(format, sign, (scaled & ~(last - 1u)) | last, scale.exp - scale.dropBits);
}
