// The arithmetic of docs/models.md for one instruction, written apart from the TypeScript.
#pragma once
#include <algorithm>
#include <cfenv>
#include <cmath>
#include <cstring>
#include <vector>

#include "common/tile.h"

struct Term {
  double value;
  int exp;
  bool competesAtZero = false;
};

inline Term decode(Format format, Word word) {
  int top = (1 << format.exponentBits) - 1, one = 1 << format.fractionBits;
  int field = word >> (format.padBits + format.fractionBits) & top, fraction = word >> format.padBits & (one - 1);
  int exp = std::max(field, 1) - top / 2;
  double value = std::ldexp(fraction + (field ? one : 0), exp - format.fractionBits);
  if (field == top && format.exponentBits >= 5) value = fraction ? NAN : INFINITY;
  if (field == top && format.type == Type::e4m3 && fraction == one - 1) value = NAN;
  return {word & format.signBit() ? -value : value, exp};
}

// Toward zero for fp32 and to nearest for fp16.
inline Word roundResult(Format out, double sum, int keptBits) {
  if (std::isnan(sum)) return out.mask() >> 1;
  if (sum == 0) return 0;
  Word infinity = Word((1 << out.exponentBits) - 1) << out.fractionBits | (sum < 0 ? out.signBit() : 0);
  if (std::isinf(sum)) return infinity;
  int last = std::max(std::ilogb(sum), out.minExp()) - std::min(keptBits, out.fractionBits);
  double steps = std::ldexp(std::abs(sum), -last);
  steps = out.type == Type::fp16 ? std::nearbyint(steps) : std::trunc(steps);
  if (std::ldexp(steps, last) >= std::ldexp(1, 2 - out.minExp())) return infinity;
  return steps == 0 ? 0 : roundToFormat(out, sum < 0, uint64_t(steps), last);
}

struct Unit {
  int blockSize, keptBits, minExpFp32, minExpFp16;

  Word block(Format out, std::vector<Term> terms, Word c) const {
    terms.push_back(decode(out, c));
    int top = out.type == Type::fp16 ? minExpFp16 : minExpFp32;
    for (Term term : terms) top = term.value == 0 && !term.competesAtZero ? top : std::max(top, term.exp);
    double sum = 0;
    for (Term term : terms) sum += std::trunc(std::ldexp(term.value, keptBits - top));
    return roundResult(out, std::ldexp(sum, top - keptBits), keptBits);
  }
};

inline Unit unitOf(int capability, const Plan& plan) {
  const int none = -500;
  bool isTf32 = plan.formats.a.type == Type::tf32;
  if (plan.formats.a.width() <= 8) return {capability == 89 ? 16 : 32, capability <= 90 ? 13 : 25, none, none};
  if (capability < 75 || plan.instruction == Instruction::m8n8k4) return {4, 23, none, -19};
  if (capability < 90) return {isTf32 ? 4 : 8, 24, -132, -20};
  return {!isTf32 ? 16 : plan.instruction == Instruction::wmma ? 4 : 8, 25, -133, -21};
}

inline Word fusedChain(const Plan& plan, const Word* a, const Word* b, Word c) {
  const int modes[] = {FE_TONEAREST, FE_TOWARDZERO, FE_UPWARD, FE_DOWNWARD};
  double x[4], y[4], d;
  std::memcpy(x, a, sizeof x);
  std::memcpy(y, b, sizeof y);
  std::memcpy(&d, &c, sizeof d);
  std::fesetround(modes[int(plan.rounding)]);
  volatile double sum = d;
  for (int i = 0; i < 4; i++) sum = std::fma(x[i], y[i], sum);
  std::fesetround(FE_TONEAREST);
  d = sum;
  std::memcpy(&c, &d, sizeof c);
  return std::isnan(d) ? ~Word(0) >> 1 : c;
}

// As fp16, in which a subnormal e4m3 is normal.
inline Term widened(Term term) {
  if (term.value == 0 || !std::isfinite(term.value)) return term;
  return {term.value, std::max(std::ilogb(term.value), -14)};
}

// fp8 through mma.sync on Hopper and B200: two interleaved blocks of the fp16 unit, then an IEEE addition.
inline Word interleaved(Format out, const std::vector<Term>& products, Word c) {
  std::vector<Term> halves[2];
  for (size_t i = 0; i < products.size(); i++) halves[i % 4 / 2].push_back(products[i]);
  const Unit unit = {16, 25, -133, -21};
  double sum = decode(out, unit.block(out, halves[1], unit.block(out, halves[0], 0))).value + decode(out, c).value;
  return roundResult(out, out.type == Type::fp32 ? float(sum) : sum, 25);
}

inline Term decodeScale(Scale scale, Word word) {
  int byte = word >> 8 & 0xff;
  if (scale == Scale::ue4m3) return decode({Type::e4m3, 4, 3, 0}, byte & 0x7f);
  return {byte == 0xff ? NAN : std::ldexp(1, byte - 127), byte - 127};
}

// docs/scaled.md. Each word has its scale above the element.
inline Word scaledBlock(const Plan& plan, const Word* a, const Word* b, Word c) {
  const Formats& formats = plan.formats;
  const int summed = formats.isFp4Unit() ? 16 : 1;
  std::vector<Term> terms;
  for (int first = 0; first < plan.step; first += summed) {
    Term scaleA = decodeScale(formats.scale, a[first]), scaleB = decodeScale(formats.scale, b[first]);
    Term term = {0, scaleA.exp + scaleB.exp};
    for (int i = first; i < first + summed; i++) {
      Term x = decode(formats.a, a[i]), y = decode(formats.b, b[i]);
      double product = x.value * y.value * scaleA.value * scaleB.value;
      term.value += product;
      term.competesAtZero |= product != 0;
      if (summed == 1) term.exp += x.exp + y.exp;
    }
    terms.push_back(term);
  }
  return (formats.isFp4Unit() ? Unit{64, 35, -139, 0} : Unit{32, 25, -133, 0}).block(formats.out, terms, c);
}

// One element of D, from `plan.step` elements of A and of B.
inline Word innerProduct(int capability, const Plan& plan, const Word* a, const Word* b, Word c) {
  const Formats& formats = plan.formats;
  if (formats.a.type == Type::fp64) return fusedChain(plan, a, b, c);
  if (formats.isScaled()) return scaledBlock(plan, a, b, c);
  bool lacksFp8Unit = plan.instruction == Instruction::mmaSync && capability >= 90 && capability < 120;
  bool isWidened = formats.a.width() == 8 && lacksFp8Unit;
  std::vector<Term> products;
  for (int i = 0; i < plan.step; i++) {
    Term x = decode(formats.a, a[i]), y = decode(formats.b, b[i]);
    if (isWidened) x = widened(x), y = widened(y);
    products.push_back({x.value * y.value, x.exp + y.exp});
  }
  if (isWidened) return interleaved(formats.out, products, c);
  Unit unit = unitOf(capability, plan);
  for (auto first = products.begin(); first < products.end(); first += unit.blockSize) {
    c = unit.block(formats.out, {first, first + unit.blockSize}, c);
  }
  return c;
}
