// All that needs CUDA. kernels/gpu.cu implements it; the tests link a stand-in that runs on the CPU.
#pragma once
#include <string>

#include "../common/digest.h"
#include "../common/draw.h"
#include "../common/tile.h"

struct Gpu {
  std::string name;
  int capability;  // 90 is compute capability 9.0.
};

// The first visible GPU. Throws a Failure if there is none.
Gpu openGpu();

// The batch is in host memory.
void evaluateOnGpu(const Plan& plan, const Batch& batch);

// Draws the `count` samples from index `start`, and gives the digest of their results.
Digest digestOnGpu(const Plan& plan, const Sampling& sampling, uint64_t start, int count);
