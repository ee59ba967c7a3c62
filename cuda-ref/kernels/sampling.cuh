// Digest mode: samples are drawn, and their results hashed, without leaving the GPU.
#pragma once
#include "../common/digest.h"
#include "../common/draw.h"

constexpr int SAMPLING_THREADS = 256;

// One thread a sample.
__global__ void drawKernel(Sampling sampling, uint64_t start, int count, Word* rows) {
  int row = blockIdx.x * SAMPLING_THREADS + threadIdx.x;
  if (row < count) sampling.draw(start + row, rows + int64_t(row) * (2 * sampling.k + 1));
}

// Any number of blocks. `total` must start at zero.
__global__ void digestKernel(uint64_t start, int count, const Word* d, Digest* total) {
  Digest own = {0, 0};
  for (int row = blockIdx.x * SAMPLING_THREADS + threadIdx.x; row < count; row += gridDim.x * SAMPLING_THREADS) {
    own.add(hashResult(start + row, d[row]));
  }
  atomicAdd(&total->first, own.first);
  atomicAdd(&total->second, own.second);
}
