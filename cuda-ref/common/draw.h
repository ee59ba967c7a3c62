// The uniform ensembles of src/data/sampling/draw.ts, bit for bit.
#pragma once
#include <cmath>

#include "generators.h"

// Draws ±((word·sig / 2^(31+dropBits)) | 1) · 2^exp, rounded to `format`.
struct Uniform {
  Format format;
  uint32_t sig;  // The bound's significand in (2^30, 2^31]; 0 for a bound of zero.
  int exp;
  int dropBits;

  PORTABLE Word draw(Xoshiro& stream) const {
    uint32_t word = stream.next();
    if (sig == 0) return 0;
    word = word << 1 ^ (word >> 31 ? ~0u : 0u);  // The magnitude, with the sign in bit 0.
    uint64_t magnitude = uint64_t(word) * sig >> (31 + dropBits);
    if (format.width() < 64) return roundToFormat(format, word & 1, magnitude | 1, exp);
    return roundToFormat(format, word & 1, magnitude << 32 | stream.next() | 1, exp - 32);
  }
};

inline Uniform uniformOver(Format format, double bound) {
  int dropBits = format.fractionBits > 10 ? 1 : 8, above;
  auto sig = uint32_t(std::ldexp(std::frexp(bound, &above), 31));
  if (sig == 1u << 30) return {format, 1u << 31, above - 33 + dropBits, dropBits};
  return {format, sig, above - 32 + dropBits, dropBits};
}

// All that fixes the sample at each index.
struct Sampling {
  Uniform a, b, c;
  int k;
  uint64_t seed;

  // Fills a row of 2k+1 words: a, b, c.
  PORTABLE void draw(uint64_t index, Word* row) const {
    for (int first = 0; first < k; first += CHUNK_LENGTH) {
      Xoshiro stream = openStream(seed, index, first / CHUNK_LENGTH);
      if (first == 0) row[2 * k] = c.draw(stream);
      for (int slot = first; slot < first + CHUNK_LENGTH && slot < k; slot++) {
        row[slot] = a.draw(stream);
        row[k + slot] = b.draw(stream);
      }
    }
  }
};
