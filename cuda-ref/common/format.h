// Number formats. Everything under common/ runs on the GPU and on the host alike.
#pragma once
#include <cstdint>

#ifdef __CUDACC__
#define PORTABLE __host__ __device__ inline
#else
#define PORTABLE inline
#endif

// A bit pattern of any format, in the low bits.
using Word = uint64_t;

enum class Type { fp64, fp32, tf32, bf16, fp16, e5m2, e4m3, e3m2, e2m3, e2m1 };

struct Format {
  Type type;
  int exponentBits;
  int fractionBits;
  int padBits;  // Ignored bits below the fraction: 13 in tf32.

  PORTABLE int width() const { return 1 + exponentBits + fractionBits + padBits; }
  // fp6 and fp4 count as a byte in registers and in shared memory.
  PORTABLE int containerBits() const { return width() < 8 ? 8 : width(); }
  PORTABLE int minExp() const { return 2 - (1 << (exponentBits - 1)); }
  PORTABLE Word signBit() const { return Word(1) << (width() - 1); }
  PORTABLE Word mask() const { return ~Word(0) >> (64 - width()); }
};

enum class Kind { none, mxf8f6f4, mxf4, mxf4nvf4 };
enum class Scale { ue8m0, ue4m3 };

// With block scales, a word of a or b has its group's scale in this byte, above the element.
constexpr int SCALE_SHIFT = 8;
// A word that a sparse A stores says here which cell of its pattern it is in.
constexpr int CELL_SHIFT = 32;

// c and d are in `out`.
struct Formats {
  Format a, b, out;
  bool isSparse = false;
  Kind kind = Kind::none;
  Scale scale = Scale::ue8m0;
  int group = 0;  // The products that share a scale. Positions that A drops do not count.

  PORTABLE bool isScaled() const { return kind != Kind::none; }
  PORTABLE bool isPlain() const { return !isScaled() && !isSparse; }
  // These kinds hold two elements in a byte.
  PORTABLE bool isFp4Unit() const { return kind == Kind::mxf4 || kind == Kind::mxf4nvf4; }
  PORTABLE Word unitScale() const { return scale == Scale::ue8m0 ? 0x7f : 0x38; }
  PORTABLE int positionsPerProduct() const { return isSparse ? 2 : 1; }
  // A sparse A stores half the cells of each pattern. A cell is one position, or an aligned pair.
  PORTABLE int patternCells() const { return a.type == Type::tf32 ? 2 : 4; }
  PORTABLE int cellLength() const { return isFp4Unit() ? 2 : 1; }
  PORTABLE int patternLength() const { return patternCells() * cellLength(); }
  // k words of a, a word of b for each position, and c.
  PORTABLE int rowLength(int k) const { return k + k * positionsPerProduct() + 1; }
};

// ±sig·2^exp, rounded to nearest even. sig is in [1, 2^63), and the value must not overflow the format.
PORTABLE Word roundToFormat(Format format, bool negative, uint64_t sig, int exp) {
#ifdef __CUDA_ARCH__
  int lead = exp + 63 - __clzll(sig);
#else
  int lead = exp + 63 - __builtin_clzll(sig);
#endif
  if (lead < format.minExp()) lead = format.minExp();
  int dropped = lead - format.fractionBits - exp;
  uint64_t kept = 0;
  if (dropped <= 0) {
    kept = sig << -dropped;
  } else if (dropped < 64) {
    kept = (sig + (uint64_t(1) << (dropped - 1)) - 1 + (sig >> dropped & 1)) >> dropped;
  }
  // The leading bit of a normal number, and any carry out of it, go into the exponent field.
  Word code = (Word(lead - format.minExp()) << format.fractionBits) + kept;
  return code << format.padBits | (negative ? format.signBit() : 0);
}
