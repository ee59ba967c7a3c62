fn drawOperand(format: Format, scale: Scale) -> Operand {
  return decode(format, nextWord() >> u32(32 - format.width));
}
