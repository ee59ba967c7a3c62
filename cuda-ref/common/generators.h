// The counter-based generator of src/data/sampling/generators.ts. docs/sampling.md specifies it.
#pragma once
#include "format.h"

// The generator is seeded afresh for each run of this many products.
constexpr int CHUNK_LENGTH = 64;

PORTABLE uint32_t rotate(uint32_t word, int count) { return word << count | word >> (32 - count); }

// xoshiro128+ (Blackman and Vigna, 2018).
struct Xoshiro {
  uint32_t s[4];

  PORTABLE uint32_t next() {
    uint32_t result = s[0] + s[3];
    uint32_t shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return result;
  }
};

// Its state is Threefry-4x32 with 13 rounds (Salmon, Moraes, Dror and Shaw, 2011), keyed by the seed.
PORTABLE Xoshiro openStream(uint64_t seed, uint64_t index, uint32_t chunk) {
  const int rotations[16] = {10, 26, 11, 21, 13, 27, 23, 5, 6, 20, 17, 11, 25, 10, 18, 20};
  const uint32_t low = uint32_t(seed), high = uint32_t(seed >> 32);
  const uint32_t keys[5] = {low, high, 0, 0, 0x1bd11bdau ^ low ^ high};
  uint32_t x[4] = {uint32_t(index) + low, uint32_t(index >> 32) + high, chunk, 0};
  for (int round = 0; round < 13; round++) {
    int first = round % 2 == 0 ? 1 : 3, second = 4 - first;
    x[0] += x[first];
    x[first] = rotate(x[first], rotations[2 * (round % 8)]) ^ x[0];
    x[2] += x[second];
    x[second] = rotate(x[second], rotations[2 * (round % 8) + 1]) ^ x[2];
    if (round % 4 != 3) continue;
    int injection = (round + 1) / 4;
    for (int i = 0; i < 4; i++) x[i] += keys[(injection + i) % 5];
    x[3] += injection;
  }
  return {{x[0], x[1], x[2], x[3]}};
}
