// cuda-ref/host/gpu.h without a GPU. STAND_IN_CAPABILITY says which one to play, and STAND_IN_FAULT how to go wrong:
//   layout     mma.sync reads A's registers in another order, or takes its scales and metadata from other lanes
//   generator  digests are of another seed's samples
//   rare       the last bit of d flips when the low 12 bits of c are 0x123
//   build      the build lacks every kernel
// STAND_IN_NAME names the card. STAND_IN_DRIVER plays a build of CUDA 13.0 that finds no GPU under that driver.
#include "host/advice.h"

#include <cstdlib>

#include "scaled-sparse.h"

namespace {

int capability() { return std::atoi(std::getenv("STAND_IN_CAPABILITY")); }

bool hasFault(const std::string& name) {
  const char* fault = std::getenv("STAND_IN_FAULT");
  return fault && name == fault;
}

}  // namespace

Gpu openGpu() {
  if (const char* driver = std::getenv("STAND_IN_DRIVER")) throw noUsableGpu("stand-in", std::atoi(driver), 13000);
  const char* name = std::getenv("STAND_IN_NAME");
  return {name ? name : "Stand-in", capability()};
}

void evaluateOnGpu(const Plan& plan, const Batch& batch) {
  if (hasFault("build")) throw notInBuild(openGpu(), plan);
  for (int index = 0; index < batch.tiles(); index++) {
    const Tile tile = {plan, batch, index};
    if (plan.instruction == Instruction::wmma) runWmma(capability(), tile);
    else if (plan.instruction == Instruction::wgmma) runWgmma(capability(), tile);
    else if (plan.instruction == Instruction::tcgen05 && plan.formats.isScaled()) runScaledTcgen05(capability(), tile);
    else if (plan.instruction == Instruction::tcgen05) runTcgen05(capability(), tile);
    else if (!plan.formats.isPlain()) runMmaScaledSparse(capability(), tile, hasFault("layout"));
    else if (plan.formats.a.type == Type::fp64) runMmaSync<uint64_t>(capability(), tile, false);
    else runMmaSync<uint32_t>(capability(), tile, hasFault("layout"));
  }
  if (!hasFault("rare")) return;
  for (int row = 0; row < batch.count; row++) {
    batch.d[row] ^= (batch.rows[size_t(row + 1) * plan.formats.rowLength(batch.k) - 1] & 0xfff) == 0x123;
  }
}

Digest digestOnGpu(const Plan& plan, const Sampling& asked, uint64_t start, int count) {
  Sampling sampling = asked;
  sampling.seed += hasFault("generator");
  size_t length = 2 * sampling.k + 1;
  std::vector<Word> rows(count * length), d(count);
  for (int row = 0; row < count; row++) sampling.draw(start + row, &rows[row * length]);
  evaluateOnGpu(plan, {rows.data(), d.data(), sampling.k, count});
  Digest digest = {0, 0};
  for (int row = 0; row < count; row++) digest.add(hashResult(start + row, d[row]));
  return digest;
}
