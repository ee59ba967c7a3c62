// Block-scaled `bits`, and `narrow`, which IS_TAME. src/data/sampling/scaled.ts is the definition.

// The words of the present eight elements.
var<private> runA: vec2u;
var<private> runB: vec2u;

fn drawScales(slot: u32) -> vec2u {
  let word = nextWord();
  let bytes = vec2u(word >> 24u, (word >> 16u) & 255u);
  if (!IS_TAME) { return bytes; }
  return select(123u + (bytes & vec2u(7u)), 0x28u + (bytes & vec2u(31u)), HAS_UE4M3);
}

fn drawRun(format: Format) -> vec2u {
  let first = nextWord();
  if (format.width == 4) { return vec2u(first, 0u); }
  return vec2u(first, nextWord());
}

fn elementOf(format: Format, run: vec2u, place: u32) -> u32 {
  let inBytes = select(run.x, run.y, place >= 4u) >> (8u * (place & 3u) + u32(8 - format.width));
  let word = select(inBytes, run.x >> (4u * place), format.width == 4);
  let sign = power(format.width - 1);
  let code = word & (sign - 1u);
  return (word & sign) | select(code, min(code, format.maxCode), IS_TAME);
}

fn drawElements(slot: u32, phase: u32) -> vec2u {
  let place = phase % 8u;
  if (place == 0u) {
    runA = drawRun(FORMAT_A);
    runB = drawRun(FORMAT_B);
  }
  return vec2u(elementOf(FORMAT_A, runA, place), elementOf(FORMAT_B, runB, place));
}
