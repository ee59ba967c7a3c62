// Sums of 16 products of e2m1, as in src/arithmetic/reference/fp4.ts. Eight codes share a word, the first lowest.

// A sum is below 2^10 and its scale below 4, so as a Term its exponent is this far above its scale's.
const SUM_HEADROOM = 9;
const NIBBLES = 0x11111111u;

// Twice each magnitude: 0, 1, 2, 3, 4, 6, 8 or 12.
fn doubled(codes: u32) -> u32 {
  let large = (codes >> 2u) & NIBBLES;
  let largest = large & (codes >> 1u);
  return (codes & (7u * NIBBLES)) + (large & codes) + 2u * (largest + (largest & codes));
}

// The top bit of each nibble that is not a zero.
fn nonZeros(codes: u32) -> u32 {
  return ((codes & (7u * NIBBLES)) + 7u * NIBBLES) & (8u * NIBBLES);
}

// In quarters. The high half of (a0 + 2^16 a1)(b1 + 2^16 b0) is a0 b0 + a1 b1.
// A negative product is taken as (15 - a) b, and 15 b comes off at the end.
fn sumOfEight(codesA: u32, codesB: u32) -> i32 {
  let negatives = (((codesA ^ codesB) >> 3u) & NIBBLES) * 15u;
  let a = doubled(codesA) ^ negatives;
  let b = doubled(codesB);
  let turned = (b >> 16u) | (b * 0x10000u);
  const PAIR = 0x000f000fu;
  let pairs = (a & PAIR) * (turned & PAIR) + ((a >> 4u) & PAIR) * ((turned >> 4u) & PAIR)
    + ((a >> 8u) & PAIR) * ((turned >> 8u) & PAIR) + ((a >> 12u) & PAIR) * ((turned >> 12u) & PAIR);
  let bytes = (b & negatives & 0x0f0f0f0fu) + (((b & negatives) >> 4u) & 0x0f0f0f0fu);
  return i32(pairs >> 16u) - 15 * i32((bytes * 0x01010101u) >> 24u);
}

// A sum in quarters, times both scales' significands, as the signedSig of a Term.
fn signedSigOfSum(sum: i32) -> u32 {
  return (u32(max(sum, 0 - sum)) * power(TERM_POINT - SUM_HEADROOM - 2 - 2 * SCALE_POINT)) | (u32(sum) & SIGN);
}

// 2. Add 16 products exactly, and scale the sum. One that cancels to zero keeps its exponent.
fn sumOfSixteen(a: vec2u, b: vec2u, scaleBytes: vec2u) -> Term {
  let scaleA = decodeScale(scaleBytes.x);
  let scaleB = decodeScale(scaleBytes.y);
  let scale = scaleA.sig * scaleB.sig;
  let sum = sumOfEight(a.x, b.x) + sumOfEight(a.y, b.y);
  let hasProduct = ((nonZeros(a.x) & nonZeros(b.x)) | (nonZeros(a.y) & nonZeros(b.y))) != 0u;
  let exp = select(ZERO_EXP, scaleA.exp + scaleB.exp + SUM_HEADROOM, hasProduct & (scale != 0u));
  return Term(signedSigOfSum(sum * i32(scale)), 0u, exp, scaleA.flags | scaleB.flags);
}
