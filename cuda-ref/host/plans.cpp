#include "plans.h"

#include <algorithm>

#include "failure.h"
#include "names.h"

namespace {

// The sparse forms of wgmma and tcgen05 have no kernel here.
bool offersScaledOrSparse(int capability, Instruction instruction, const Formats& formats) {
  if (instruction == Instruction::tcgen05) return capability >= 100 && capability < 120 && !formats.isSparse;
  int width = std::min(formats.a.width(), formats.b.width());
  bool isFp8ToFp32 = width == 8 && formats.out.type == Type::fp32 && !formats.isScaled();
  return instruction == Instruction::mmaSync && capability >= (width > 8 ? 80 : isFp8ToFp32 ? 89 : 120);
}

bool offers(int capability, Instruction instruction, const Formats& formats) {
  if (!formats.isPlain()) return offersScaledOrSparse(capability, instruction, formats);
  Type type = formats.a.type;
  int width = std::min(formats.a.width(), formats.b.width());
  int since = type == Type::fp16 ? 70 : width > 8 ? 80 : width == 8 ? 89 : 120;
  switch (instruction) {
    case Instruction::wmma: return capability >= since && width > 8;
    case Instruction::mmaSync: return capability >= since;
    case Instruction::wgmma: return capability == 90 && type != Type::fp64 && width >= 8;
    case Instruction::tcgen05: return capability >= 100 && capability < 120 && type != Type::fp64;
    case Instruction::m8n8k4: return capability == 75 && type == Type::fp16;
  }
  return false;
}

// An instruction takes 32 bytes of A along k, except for mma.sync on Volta and Turing.
int stepOf(int capability, Instruction instruction, const Formats& formats) {
  if (instruction == Instruction::m8n8k4) return 4;
  if (instruction == Instruction::mmaSync && capability < 80) return capability < 75 ? 4 : 8;
  return 256 / (formats.isFp4Unit() ? 4 : formats.a.containerBits());
}

std::string describe(const Gpu& gpu) { return gpu.name + " (sm_" + std::to_string(gpu.capability) + ")"; }

}  // namespace

std::vector<Plan> plansFor(const Gpu& gpu, const Formats& formats) {
  std::vector<Plan> plans;
  for (Instruction instruction :
       {Instruction::tcgen05, Instruction::wgmma, Instruction::mmaSync, Instruction::wmma, Instruction::m8n8k4}) {
    if (!offers(gpu.capability, instruction, formats)) continue;
    plans.push_back({instruction, formats, stepOf(gpu.capability, instruction, formats), Rounding::rne});
  }
  return plans;
}

Plan choosePlan(const Gpu& gpu, const Formats& formats, std::optional<Instruction> instruction) {
  if (instruction == Instruction::m8n8k4 && formats.a.type == Type::fp16) {
    if (gpu.capability < 75) instruction = Instruction::mmaSync;
    if (gpu.capability >= 80) throw Failure{DEVICE_FAILED, describe(gpu) + " emulates m8n8k4 without a tensor core. Use mma.sync."};
  }
  std::string others;
  for (const Plan& plan : plansFor(gpu, formats)) {
    if (!instruction || plan.instruction == instruction) return plan;
    others += (others.empty() ? "" : ", ") + nameOf(plan.instruction);
  }
  std::string lack = describe(gpu) + " has no " + inputName(formats) + " input";
  if (formats.isSparse) lack = "tcemu-ref has no kernel on " + describe(gpu) + " for sparse " + inputName(formats) + " to " + nameOf(formats.out);
  std::string list = formats.isPlain() ? "--list" : "--list-all";
  if (others.empty()) throw Failure{DEVICE_FAILED, lack + ". tcemu-ref " + list + " shows what it has."};
  throw Failure{DEVICE_FAILED, lack + " through " + nameOf(*instruction) + ". Use " + others + "."};
}

std::string modelOf(const Gpu& gpu, const Plan& plan) {
  const std::pair<int, const char*> firstCapabilities[] = {
      {70, "v100"}, {75, "t4"}, {80, "a100"}, {86, "a40"}, {89, "l40s"}, {90, "h100"}, {100, "b200"}, {120, "rtxpro6000"}};
  // These take the fp64 instructions, but tcemu knows of no fp64 unit in them. PTX defines the result as fma's.
  if (plan.formats.a.type == Type::fp64 && gpu.capability > 80 && gpu.capability < 90) return "fma";
  // These run fp8 on the fp16 unit, and nothing is known of its sparse form.
  if (plan.formats.isSparse && plan.formats.a.width() == 8 && gpu.capability >= 90 && gpu.capability < 120) return "-";
  std::string model;
  for (auto [capability, name] : firstCapabilities) {
    if (gpu.capability >= capability) model = name;
  }
  return model + "/" + nameOf(plan.instruction);
}

void requireTensorCores(const Gpu& gpu) {
  std::string lack = describe(gpu) + " has no tensor cores. ";
  if (gpu.capability < 70) throw Failure{DEVICE_FAILED, lack + "They begin with Volta (sm_70)."};
  if (gpu.capability != 75) return;
  // Only the name tells these from a T4.
  for (const char* card : {"GTX 16", "MX450", "MX550", "T400", "T500", "T550", "T600", "T1000", "T1200", "T2000"}) {
    if (gpu.name.find(card) != std::string::npos) throw Failure{DEVICE_FAILED, lack + "Its Turing chip is made without them."};
  }
}
