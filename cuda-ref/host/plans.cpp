#include "plans.h"

#include <algorithm>

#include "failure.h"
#include "names.h"

namespace {

bool offers(int capability, Instruction instruction, const Formats& formats) {
  Type type = formats.a.type;
  int width = std::min(formats.a.width(), formats.b.width());
  int since = type == Type::fp16 ? 70 : width > 8 ? 80 : width == 8 ? 89 : 120;
  switch (instruction) {
    case Instruction::wmma: return capability >= since && width > 8;
    case Instruction::mmaSync: return capability >= since;
    case Instruction::wgmma: return capability == 90 && type != Type::fp64 && width >= 8;
    case Instruction::tcgen05: return capability >= 100 && capability < 120 && type != Type::fp64;
  }
  return false;
}

// An instruction takes 32 bytes along k, except for mma.sync on Volta and Turing.
int stepOf(int capability, Instruction instruction, Format input) {
  if (instruction == Instruction::mmaSync && capability < 80) return capability < 75 ? 4 : 8;
  return 256 / input.containerBits();
}

std::string describe(const Gpu& gpu) { return gpu.name + " (sm_" + std::to_string(gpu.capability) + ")"; }

}  // namespace

std::vector<Plan> plansFor(const Gpu& gpu, const Formats& formats) {
  std::vector<Plan> plans;
  for (Instruction instruction : {Instruction::tcgen05, Instruction::wgmma, Instruction::mmaSync, Instruction::wmma}) {
    if (!offers(gpu.capability, instruction, formats)) continue;
    plans.push_back({instruction, formats, stepOf(gpu.capability, instruction, formats.a), Rounding::rne});
  }
  return plans;
}

Plan choosePlan(const Gpu& gpu, const Formats& formats, std::optional<Instruction> instruction) {
  std::string others;
  for (const Plan& plan : plansFor(gpu, formats)) {
    if (!instruction || plan.instruction == instruction) return plan;
    others += (others.empty() ? "" : ", ") + nameOf(plan.instruction);
  }
  std::string lack = describe(gpu) + " has no " + inputName(formats) + " input";
  if (others.empty()) throw Failure{DEVICE_FAILED, lack + ". tcemu-ref --list shows what it has."};
  throw Failure{DEVICE_FAILED, lack + " through " + nameOf(*instruction) + ". Use " + others + "."};
}

std::string modelOf(const Gpu& gpu, const Plan& plan) {
  if (plan.formats.a.type == Type::fp64) return "fma";
  const std::pair<int, const char*> firstCapabilities[] = {
      {70, "v100"}, {75, "t4"}, {80, "a100"}, {89, "l40s"}, {90, "h100"}, {100, "b200"}, {120, "rtxpro6000"}};
  std::string model;
  for (auto [capability, name] : firstCapabilities) {
    if (gpu.capability >= capability) model = name;
  }
  return model + "/" + nameOf(plan.instruction);
}

void requireTensorCores(const Gpu& gpu) {
  if (gpu.capability >= 70) return;
  throw Failure{DEVICE_FAILED, describe(gpu) + " has no tensor cores. They begin with Volta (sm_70)."};
}
