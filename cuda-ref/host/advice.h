// What to tell a user whose build or driver does not fit their GPU.
#pragma once
#include "failure.h"
#include "gpu.h"

// The build has no code for the GPU, or none with this plan's instruction.
Failure notInBuild(const Gpu& gpu, const Plan& plan);

// CUDA found no GPU, and gave `reason`. Versions are CUDA's own: 12080 is 12.8, and a driver of 0 is none.
Failure noUsableGpu(const std::string& reason, int driverVersion, int toolkitVersion);
