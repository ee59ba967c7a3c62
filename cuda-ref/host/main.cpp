// tcemu-ref: inner products on a real tensor core, over the device protocol of docs/hardware.md.
#include <cstdio>
#include <map>

#include "failure.h"
#include "names.h"
#include "plans.h"
#include "self-check.h"
#include "serve.h"

namespace {

const char USAGE[] = R"(Usage: tcemu-ref --in FORMAT [--out FORMAT] [--instruction NAME] [--rounding MODE]
                 [--sparse] [--scale-kind KIND] [--group N]
       tcemu-ref --list | --list-all

Reads lines of 2k+1 hex words (a, b, c) and answers each with d = a.b + c from the GPU's tensor core.

  --in FORMAT         fp16, bf16, tf32, fp64, e4m3, e5m2, e3m2, e2m3, e2m1, or A's and B's as e4m3,e5m2;
                      with block scales nvfp4, mxfp4, mxfp8, mxfp8-e5m2, mxfp6-e3m2, mxfp6-e2m3
  --out FORMAT        the format of c and d (default: fp32; fp64 for fp64)
  --instruction NAME  wmma, mma.sync, wgmma, tcgen05, or Turing's m8n8k4 (default: the GPU's native one)
  --rounding MODE     rne, rz, ru or rd, for fp64 through mma.sync (default: rne)
  --sparse            A is 2:4 sparse
  --scale-kind KIND   mxf8f6f4, mxf4 or mxf4nvf4 (default: as in tcemu)
  --group N           the positions that share a scale (default: as in tcemu)
  --list              print the instruction, input, output and tcemu model of each plain kernel for this GPU
  --list-all          the block-scaled and sparse kernels too, each followed by its flags

CUDA_VISIBLE_DEVICES chooses the GPU.
)";

using Flags = std::map<std::string, std::string>;

Flags parseFlags(const std::vector<std::string>& words) {
  Flags flags;
  for (size_t i = 0; i < words.size(); i++) {
    size_t equals = words[i].find('=');
    std::string name = words[i].substr(0, equals);
    if (words[i] == "--list" || words[i] == "--list-all" || words[i] == "--sparse" || words[i] == "--help" || words[i] == "-h") {
      flags[name] = "";
    } else if (name == "--in" || name == "--out" || name == "--instruction" || name == "--rounding" ||
               name == "--scale-kind" || name == "--group") {
      flags[name] = equals != std::string::npos ? words[i].substr(equals + 1) : ++i < words.size() ? words[i] : "";
      if (flags[name].empty()) throw Failure{BAD_INPUT, name + " needs a value. See tcemu-ref --help."};
    } else {
      throw Failure{BAD_INPUT, "Unknown option " + quote(words[i]) + ". See tcemu-ref --help."};
    }
  }
  return flags;
}

Gpu openTensorCores() {
  Gpu gpu = openGpu();
  requireTensorCores(gpu);
  return gpu;
}

void listKernels(bool isAll) {
  Gpu gpu = openTensorCores();
  std::vector<Formats> listed = allFormats(), more = scaledAndSparseFormats();
  if (isAll) listed.insert(listed.end(), more.begin(), more.end());
  for (const Formats& formats : listed) {
    for (const Plan& plan : plansFor(gpu, formats)) {
      std::printf("%-8s  %-9s  %s  %s%s\n", nameOf(plan.instruction).c_str(), inputName(formats).c_str(),
                  nameOf(formats.out).c_str(), modelOf(gpu, plan).c_str(), variantFlags(formats).c_str());
    }
  }
}

// Every flag is checked before the GPU is opened.
Plan planFrom(Flags flags) {
  if (!flags.count("--in")) throw Failure{BAD_INPUT, "Give the input format, as in tcemu-ref --in fp16."};
  Formats formats = parseFormats(flags["--in"], flags["--out"], {flags.count("--sparse") > 0, flags["--scale-kind"], flags["--group"]});
  std::optional<Instruction> instruction;
  if (flags.count("--instruction")) instruction = parseInstruction(flags["--instruction"]);
  Rounding rounding = flags.count("--rounding") ? parseRounding(flags["--rounding"]) : Rounding::rne;
  if (flags.count("--rounding") && (formats.a.type != Type::fp64 || instruction == Instruction::wmma)) {
    throw Failure{BAD_INPUT, "Only fp64 through mma.sync has a choice of rounding. Remove --rounding."};
  }
  Plan plan = choosePlan(openTensorCores(), formats, instruction);
  plan.rounding = rounding;
  return plan;
}

}  // namespace

int main(int count, char** words) try {
  Flags flags = parseFlags({words + 1, words + count});
  if (flags.count("--help") || flags.count("-h")) {
    std::fputs(USAGE, stdout);
  } else if (flags.count("--list") || flags.count("--list-all")) {
    listKernels(flags.count("--list-all") > 0);
  } else {
    Plan plan = planFrom(flags);
    selfCheck(plan);
    serve(plan);
  }
  return 0;
} catch (const Failure& failure) {
  std::fprintf(stderr, "tcemu-ref: %s\n", failure.message.c_str());
  return failure.status;
} catch (const std::bad_alloc&) {
  std::fputs("tcemu-ref: Out of memory. Send shorter lines.\n", stderr);
  return DEVICE_FAILED;
}
