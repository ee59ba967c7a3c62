// Which instructions a GPU has for which formats.
#pragma once
#include <optional>
#include <vector>

#include "gpu.h"

// The native instruction comes first, as in src/arithmetic/models/gpus.ts.
std::vector<Plan> plansFor(const Gpu& gpu, const Formats& formats);

// The native instruction, unless one is named. Throws a Failure if the GPU has none that fits.
Plan choosePlan(const Gpu& gpu, const Formats& formats, std::optional<Instruction> instruction);

// The tcemu model that should give this plan's results, or "-" if there is none.
std::string modelOf(const Gpu& gpu, const Plan& plan);

// Throws a Failure for a GPU from before Volta, or a Turing card without tensor cores.
void requireTensorCores(const Gpu& gpu);
