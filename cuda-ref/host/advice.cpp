#include "advice.h"

#include <cstdlib>
#include <fstream>

namespace {

struct Target {
  int capability;
  const char* architecture;
  const char* toolkits;
};

// As in toolkit.mk. A Jetson Thor calls itself 10.1 before CUDA 13, and 11.0 since.
const Target TARGETS[] = {
    {70, "70", "11.4 to 12.9"},     {72, "72", "11.4 to 12.9"},     {75, "75", "11.4 or later"},
    {80, "80", "11.4 or later"},    {86, "80", "11.4 or later"},    {87, "87", "11.4 or later"},
    {89, "89", "11.8 or later"},    {90, "90a", "12.0 or later"},   {100, "100a", "12.8 or later"},
    {101, "101a", "12.8 to 12.9"},  {103, "103a", "12.9 or later"}, {110, "110a", "13.0 or later"},
    {120, "120a", "12.8 or later"}, {121, "121a", "12.9 or later"}};

// fp8 came to mma.sync later than Ada and Hopper came to the toolkit.
std::string toolkitsFor(const Target& target, const Plan& plan) {
  // And groups of 16 with ue8m0 scales later than the other block scales.
  bool hasShortGroups = plan.formats.group == 16 && plan.formats.scale == Scale::ue8m0;
  if (hasShortGroups && plan.instruction == Instruction::mmaSync) return "13.1 or later";
  bool isLate = target.capability < 100 && plan.instruction == Instruction::mmaSync && plan.formats.a.width() == 8;
  if (!isLate) return target.toolkits;
  return plan.formats.out.type == Type::fp16 ? "12.8 or later" : "12.4 or later";
}

std::string releaseOf(int version) { return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10); }

std::string driverToInstall() {
  if (std::getenv("WSL_DISTRO_NAME")) return "NVIDIA's driver in Windows (not in WSL)";
  return std::ifstream("/etc/nv_tegra_release") ? "JetPack" : "NVIDIA's driver";
}

std::string remedy(int driverVersion, int toolkitVersion) {
  if (driverVersion == 0) {
    if (std::getenv("SLURM_JOB_ID")) return "This node has no driver. Ask Slurm for a GPU, as with --gres=gpu:1.";
    return "No driver is loaded. Run this on a machine with a GPU, or install " + driverToInstall() + ".";
  }
  // A driver runs the builds of any toolkit of its own major version.
  if (driverVersion / 1000 < toolkitVersion / 1000) {
    return "The driver is for CUDA " + releaseOf(driverVersion) + ", and this build is from " + releaseOf(toolkitVersion) +
           ". Build with CUDA " + releaseOf(driverVersion) + ", or update " + driverToInstall() + ".";
  }
  if (const char* visible = std::getenv("CUDA_VISIBLE_DEVICES")) {
    return "CUDA_VISIBLE_DEVICES is " + quote(visible) + ". Compare it with nvidia-smi -L.";
  }
  if (std::getenv("SLURM_JOB_ID")) return "Ask Slurm for a GPU, as with --gres=gpu:1.";
  return "Check the driver with nvidia-smi.";
}

}  // namespace

Failure notInBuild(const Gpu& gpu, const Plan& plan) {
  std::string lack = "This build lacks the kernel for " + gpu.name + ". ";
  for (const Target& target : TARGETS) {
    if (target.capability != gpu.capability) continue;
    return {DEVICE_FAILED, lack + "Build it with CUDA " + toolkitsFor(target, plan) + ": make clean all ARCHS=" + target.architecture};
  }
  std::string number = std::to_string(gpu.capability);
  return {DEVICE_FAILED, lack + "tcemu-ref does not know sm_" + number +
                             ". A toolkit that does can build wmma and mma.sync, without fp6 and fp4: make clean all ARCHS=" + number};
}

Failure noUsableGpu(const std::string& reason, int driverVersion, int toolkitVersion) {
  return {DEVICE_FAILED, "No usable NVIDIA GPU was found (" + reason + "). " + remedy(driverVersion, toolkitVersion)};
}
