fn drawOperand(format: Format, scale: Scale) -> Operand {
  let signed = nextWord();
  var scaled = signed ^ u32(i32(signed) >> 31u);
  if (scale.sig != SIGN) { scaled = wideMultiply(scaled * 2u + u32(signed >= SIGN), scale.sig).y; }
  // The dropped bits are cleared in place, which saves a shift.
  let last = power(scale.dropBits - 1);
  let sign = select(signed, 0u, scale.sig == 0u);
  return roundOperand(format, sign, (scaled & ~(last - 1u)) | last, scale.exp - scale.dropBits + 1);
}
