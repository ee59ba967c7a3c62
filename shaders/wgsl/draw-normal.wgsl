// The inverse of the normal distribution, from the table of src/data/sampling/normal-table.ts.

@group(0) @binding(4) var<storage, read> table: array<u32>;

// Odd, and never larger for a larger word.
fn normalMagnitude(word: u32) -> u32 {
  let x = normalise(word | 1u);
  let entry = u32(31 - x.shift) * 64u + ((x.sig >> 25u) & 63u);
  return (table[entry] - wideMultiply(table[entry] - table[entry + 1u], x.sig * 128u).y) | 1u;
}

fn drawOperand(format: Format, scale: Scale) -> Operand {
  let word = nextWord();
  return roundOperand(format, word * SIGN, normalMagnitude(word), scale.exp);
}
