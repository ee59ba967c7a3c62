// One block of the MI300 and MI355, numbered as in docs/models.md. A signed shift floors.

// The fraction bits of the products' sum, and of c. 32 products, each below 4, then fit an i32.
const POINT_M = 24;
// The products' sum keeps this many more when it meets c.
const GUARD_BITS_M = 8;
const C_REACH_M = 25;

struct Group_M { sum: i32, top: i32, flags: u32 }

fn groupTerm_M(first: u32, group: u32, place: u32) -> Term {
  return term(first + select(group * GROUP_SIZE_M + place, 2u * place + group, IS_BY_PARITY_M));
}

// 1. A product beyond fp32 is an infinity.
fn flagsOf_M(product: Term) -> u32 {
  if (FORMAT_A.maxExp + FORMAT_B.maxExp < FORMAT_OUT.maxExp) { return product.flags; }
  let overflows = product.exp + i32((product.signedSig >> u32(TERM_POINT + 1)) & 1u) > FORMAT_OUT.maxExp;
  return product.flags | select(0u, PLUS_INF + (product.signedSig >> 31u), overflows);
}

fn chopped_M(x: Term, drop: i32) -> i32 {
  let kept = i32((x.signedSig & ~SIGN) >> u32(min(drop, 31)));
  return select(kept, -kept, isNegative(x));
}

// 2. Chop a group's products below its own top exponent, and add them.
fn sumGroup_M(first: u32, group: u32) -> Group_M {
  var own = Group_M(0, ZERO_EXP, 0u);
  for (var place = 0u; place < GROUP_SIZE_M; place++) { // @unroll
    own.top = max(own.top, groupTerm_M(first, group, place).exp);
  }
  for (var place = 0u; place < GROUP_SIZE_M; place++) { // @unroll
    let product = groupTerm_M(first, group, place);
    own.sum += chopped_M(product, own.top + TERM_POINT - MODEL_M.keptBits - product.exp);
    own.flags |= flagsOf_M(product);
  }
  return own;
}

// floor(x · 2^up), for `up` to 31.
fn floored_M(x: i32, up: i32) -> Wide {
  let kept = x >> u32(clamp(-up, 0, 31));
  return wideShiftLeft(Wide(u32(kept), u32(kept >> 31u)), max(up, 0));
}

// 5. Floor the total, whose bit 32 weighs 2^top, to 32 bits, and 6. round to nearest even. A zero is +0.
fn round_M(total: Wide, top: i32) -> u32 {
  let negative = total.y >= SIGN;
  // The complement is one short of the magnitude. That shortens only a power of two, which no floor changes.
  let high = select(total.y, ~total.y, negative) | u32(top == FORMAT_OUT.minExp);
  let kept = Wide(total.x & (0xffffffffu << u32(31 - leadingZeros(2u * high + 1u))), total.y);
  let word = roundIeee(negative, wideNegateIf(kept, negative), top - POINT_M - GUARD_BITS_M, RNE);
  return select(word, 0u, ((kept.x | kept.y) == 0u) | (word == SIGN));
}

fn advance_M(first: u32) {
  let c = outputTerm(state_M[0]);
  var groups: array<Group_M, GROUPS_M>;
  var products = Group_M(0, ZERO_EXP, c.flags);
  for (var group = 0u; group < GROUPS_M; group++) { // @unroll
    groups[group] = sumGroup_M(first, group);
    products.top = max(products.top, groups[group].top);
    products.flags |= groups[group].flags;
  }
  // 3. Floor each group's sum below the top exponent of all products, and add these.
  for (var group = 0u; group < GROUPS_M; group++) { // @unroll
    products.sum += (groups[group].sum * i32(power(POINT_M - MODEL_M.keptBits))) >> u32(min(products.top - groups[group].top, 31));
  }
  // 4. Floor that sum and c, each to its own width. A c of zero has the least normal exponent.
  let cExp = max(c.exp, FORMAT_OUT.minExp);
  let top = max(products.top, cExp);
  let dropsC = (FORMAT_A.width <= 8) & (top - cExp > C_REACH_M);
  let flooredC = select(chopped_M(c, TERM_POINT - POINT_M) >> u32(min(top - cExp, 31)), 0, dropsC);
  let total = wideAdd(floored_M(products.sum, GUARD_BITS_M + products.top - top), floored_M(flooredC, GUARD_BITS_M));
  state_M[0] = select(round_M(total, top), specialWord(products.flags), (products.flags & NAN) != 0u);
}
