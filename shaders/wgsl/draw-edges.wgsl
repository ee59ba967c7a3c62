// The edges ensemble: one recipe a sample, followed with selects. src/data/sampling/edges.ts is the definition.

struct Recipe {
  anchorLow: i32, anchorSpan: u32, presentShare: u32, specialShare: u32, nearShare: u32, nearSpan: u32,
  farLow: u32, farSpan: u32, minField: i32, patternAnd: u32, patternOr: u32, mixedSigns: u32, twin: u32,
  cAnchored: i32, cLow: i32, cSpan: u32, cZeroShare: u32,
  scaleLow: i32, scaleSpan: u32, scaleDropLow: u32, scaleDropSpan: u32, scaleSpecialShare: u32,
}

@group(0) @binding(4) var<storage, read> table: array<Recipe>;

var<private> recipe: Recipe;
var<private> anchor: i32;
var<private> scaleAnchor: i32;
var<private> sampleSign: u32;
var<private> leadSlot: u32;
var<private> leadWords: vec3u;

fn byte(word: u32, place: u32) -> u32 {
  return (word >> (8u * place)) & 255u;
}

fn maxField(format: Format) -> i32 {
  return format.maxExp - format.minExp + 1;
}

fn fractionOf(format: Format, word: u32, patternAnd: u32, patternOr: u32) -> u32 {
  let pattern = ((word >> 28u) & patternAnd) | patternOr;
  let bit = 1u << ((((word >> 23u) & 31u) * u32(format.fractionBits)) >> 5u);
  let isOdd = (pattern & 1u) != 0u;
  let base = select(select(0u, bit, isOdd), select(bit - 1u, word, isOdd), (pattern & 2u) != 0u);
  return select(base, ~base, (pattern & 4u) != 0u) & (power(format.fractionBits) - 1u);
}

fn finite(format: Format, field: i32, fraction: u32) -> u32 {
  return min(u32(field) * power(format.fractionBits) + fraction, format.maxCode);
}

fn special(format: Format, word: u32) -> u32 {
  return select(format.infCode, format.nanCode, (word & 3u) == 0u);
}

fn signOf(word: u32) -> u32 {
  return word & (recipe.mixedSigns * SIGN);
}

fn nextWords() -> vec3u {
  let first = nextWord();
  let second = nextWord();
  return vec3u(first, second, nextWord());
}

fn beginSample(offset: u32) -> u32 {
  openStream(offset, 0u, 1u);
  let choice = nextWord();
  let place = nextWord();
  recipe = table[((choice & 0xffffu) * samples.recipeCount) >> 16u];
  anchor = recipe.anchorLow + i32(((choice >> 16u) * recipe.anchorSpan) >> 16u);
  if (IS_SCALED) { scaleAnchor = recipe.scaleLow + i32(((place & 0xffffu) * recipe.scaleSpan) >> 16u); }
  sampleSign = place * SIGN;
  leadSlot = ((place >> 16u) * min(samples.k, 0xffffu)) >> 16u;
  leadWords = nextWords();

  let shape = nextWord();
  let word = nextWord();
  let exp = (anchor + select(0, scaleAnchor, IS_SCALED)) * recipe.cAnchored + recipe.cLow + i32(((shape >> 16u) * recipe.cSpan) >> 16u);
  let field = clamp(exp + 1 - FORMAT_OUT.minExp, 0, maxField(FORMAT_OUT));
  var code = select(finite(FORMAT_OUT, field, fractionOf(FORMAT_OUT, word, 7u, 0u)), 0u, byte(shape, 0u) < recipe.cZeroShare);
  code = select(code, special(FORMAT_OUT, word), byte(shape, 1u) < recipe.specialShare);
  openStream(offset, 0u, 0u);
  return code | outputSign(signOf(word) != sampleSign);
}

// Of a and b.
struct Factors { signs: vec2u, codes: vec2u }

fn drawFactors(slot: u32) -> Factors {
  let twin = select(0u, recipe.twin, slot == (leadSlot ^ 1u));
  let isLead = (twin != 0u) | (slot == leadSlot);
  let words = select(nextWords(), leadWords, isLead);
  let shape = words.x;

  let isNear = isLead | (byte(shape, 1u) < recipe.nearShare);
  let drop = select(recipe.farLow, 0u, isNear) + ((byte(shape, 2u) * select(recipe.farSpan, recipe.nearSpan, isNear)) >> 8u);
  let biases = 2 - FORMAT_A.minExp - FORMAT_B.minExp;
  let fields = clamp(anchor - select(i32(drop), 0, isLead) + biases, 0, maxField(FORMAT_A) + maxField(FORMAT_B));
  let minField = select(recipe.minField, 0, fields < 2);
  let lowA = max(minField, fields - maxField(FORMAT_B));
  let highA = min(maxField(FORMAT_A), fields - minField);
  let fieldA = lowA + i32(((shape >> 24u) * u32(highA - lowA + 1)) >> 8u);

  let patternAnd = select(7u, recipe.patternAnd, isNear);
  let patternOr = select(0u, recipe.patternOr, isNear);
  var codeA = finite(FORMAT_A, fieldA, fractionOf(FORMAT_A, words.y, patternAnd, patternOr) ^ u32(twin == 2u));
  var codeB = finite(FORMAT_B, fields - fieldA, fractionOf(FORMAT_B, words.z, patternAnd, patternOr));

  let isSpecial = (shape & 255u) < recipe.specialShare;
  let isReplaced = !isLead & (isSpecial | ((shape & 255u) >= recipe.presentShare));
  let replacesA = (shape & 256u) != 0u;
  codeA = select(codeA, select(0u, special(FORMAT_A, words.y), isSpecial), isReplaced & replacesA);
  codeB = select(codeB, select(0u, special(FORMAT_B, words.z), isSpecial), isReplaced & !replacesA);
  let signA = signOf(words.y) ^ sampleSign ^ select(0u, SIGN, twin != 0u);
  return Factors(vec2u(signA, signOf(words.z)), vec2u(codeA, codeB));
}

fn drawProduct(slot: u32) -> Term {
  let x = drawFactors(slot);
  return multiply(decodeCode(FORMAT_A, x.signs.x, x.codes.x), decodeCode(FORMAT_B, x.signs.y, x.codes.y));
}
