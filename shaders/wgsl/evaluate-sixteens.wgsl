// What evaluate.wgsl needs for the fp4 unit. A sum takes the scales of its first words.

fn sixteen(first: u32) -> Term {
  var early = vec2u();
  var late = vec2u();
  for (var place = 0u; place < 8u; place++) {
    early |= select(vec2u(), wordsAt(first + place) & vec2u(15u), first + place < length) << vec2u(4u * place);
    late |= select(vec2u(), wordsAt(first + place + 8u) & vec2u(15u), first + place + 8u < length) << vec2u(4u * place);
  }
  return termIf(first < length, sumOfSixteen(vec2u(early.x, late.x), vec2u(early.y, late.y), wordsAt(first) >> vec2u(8u)));
}
