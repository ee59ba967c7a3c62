// The digest of src/data/tally/digest.ts: a sum of hashes of (index, result).
#pragma once
#include "format.h"

// Two sums, each modulo 2^32.
struct Digest {
  uint32_t first, second;

  PORTABLE void add(Digest other) {
    first += other.first;
    second += other.second;
  }
};

// The 32-bit finaliser of MurmurHash3.
PORTABLE uint32_t mix(uint32_t x) {
  x = (x ^ x >> 16) * 0x85ebca6bu;
  x = (x ^ x >> 13) * 0xc2b2ae35u;
  return x ^ x >> 16;
}

PORTABLE Digest hashResult(uint64_t index, Word result) {
  uint32_t key = mix(uint32_t(index) ^ mix(uint32_t(index >> 32) ^ 0x9e3779b9u));
  uint32_t first = mix(key ^ uint32_t(result));
  return {first, mix((first + key) ^ uint32_t(result >> 32))};
}
