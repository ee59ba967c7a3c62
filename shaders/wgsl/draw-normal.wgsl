// The inverse of the normal distribution, from the table of src/data/sampling/normal-table.ts.

@group(0) @binding(4) var<storage, read> table: array<u32>;

fn drawOperand(format: Format, scale: Scale) -> Operand {
  let word = nextWord();
  let x = normalise(word | 1u);
  let entry = u32(31 - x.shift) * 64u + ((x.sig >> 25u) & 63u);
  let magnitude = table[entry] - wideMultiply(table[entry] - table[entry + 1u], x.sig * 128u).y;
  return roundOperand(format, word * SIGN, magnitude | 1u, scale.exp);
}
