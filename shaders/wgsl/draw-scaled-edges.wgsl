// What block scales add to draw-edges.wgsl. src/data/sampling/edges.ts is the definition.

// Eight bytes, the first lowest.
const SPECIAL_SCALES = select(vec2u(0x0000ffffu, 0xfefe0100u), vec2u(0x8000ff7fu, 0xfe840701u), HAS_UE4M3);

fn drawScales(slot: u32) -> vec2u {
  const BIAS = select(127, 7, HAS_UE4M3);
  const MOST_FIELD = select(254, 15, HAS_UE4M3);
  let word = nextWord();
  let drop = select(recipe.scaleDropLow + ((byte(word, 2u) * recipe.scaleDropSpan) >> 8u), 0u, leadSlot - slot < GROUP);
  let fields = clamp(scaleAnchor - i32(drop) + 2 * BIAS, 0, 2 * MOST_FIELD);
  let lowA = max(0, fields - MOST_FIELD);
  let fieldA = lowA + i32(((word >> 24u) * u32(min(MOST_FIELD, fields) - lowA + 1)) >> 8u);
  var bytes = vec2u(vec2i(fieldA, fields - fieldA));
  if (HAS_UE4M3) { bytes = min(bytes * 8u + (vec2u(word >> 8u, word >> 11u) & vec2u(7u)), vec2u(0x7eu)); }
  let unusual = byte(select(SPECIAL_SCALES.x, SPECIAL_SCALES.y, (word & 0x400u) != 0u), (word >> 8u) & 3u);
  let isSpecial = byte(word, 0u) < recipe.scaleSpecialShare;
  let isB = (word & 0x4000u) != 0u;
  return select(bytes, vec2u(unusual), vec2(isSpecial & !isB, isSpecial & isB));
}

fn drawElements(slot: u32, phase: u32) -> vec2u {
  let x = drawFactors(slot);
  return x.codes | (x.signs >> vec2u(vec2i(32 - FORMAT_A.width, 32 - FORMAT_B.width)));
}
