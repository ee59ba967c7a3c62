// host/gpu.h on the CUDA runtime: memory, launches and errors.
#include "../host/advice.h"
#include "mma-scaled-sparse.cuh"
#include "mma-sync.cuh"
#include "sampling.cuh"
#include "tcgen05.cuh"
#include "wgmma.cuh"
#include "wmma.cuh"

namespace {

constexpr int DIGEST_BLOCKS = 64;

Gpu opened;
// For the advice, since any CUDA call may be the one to find no code for this GPU.
Plan running;

void check(cudaError_t status) {
  if (status == cudaErrorNoKernelImageForDevice) throw notInBuild(opened, running);
  if (status != cudaSuccess) throw Failure{DEVICE_FAILED, std::string("CUDA failed: ") + cudaGetErrorString(status) + "."};
}

// Device memory that grows as needed and lasts until the program ends.
template <class Element>
struct Buffer {
  Element* elements = nullptr;
  size_t capacity = 0;

  Element* reserve(size_t count) {
    if (count <= capacity) return elements;
    check(cudaFree(elements));
    check(cudaMalloc(&elements, count * sizeof(Element)));
    capacity = count;
    return elements;
  }
};

Buffer<Word> rowBuffer, resultBuffer;
Buffer<Digest> digestBuffer;

size_t wordsIn(const Plan& plan, int k, int count) { return size_t(count) * plan.formats.rowLength(k); }

void multiply(const Plan& plan, const Batch& batch) {
  int tiles = batch.tiles();
  switch (plan.instruction) {
    case Instruction::wmma: wmmaKernel<<<tiles, WARP_THREADS>>>(plan, batch); break;
    case Instruction::wgmma: wgmmaKernel<<<tiles, WARPGROUP_THREADS>>>(plan, batch); break;
    case Instruction::tcgen05: tcgen05Kernel<<<tiles, WARPGROUP_THREADS>>>(plan, batch); break;
    case Instruction::m8n8k4:
    case Instruction::mmaSync:
      if (!plan.formats.isPlain()) mmaScaledSparseKernel<<<tiles, WARP_THREADS>>>(plan, batch);
      else if (plan.formats.a.type == Type::fp64) mmaSyncKernel<uint64_t><<<tiles, WARP_THREADS>>>(plan, batch);
      else mmaSyncKernel<uint32_t><<<tiles, WARP_THREADS>>>(plan, batch);
  }
  check(cudaGetLastError());
  bool isLacking;
  check(cudaMemcpyFromSymbol(&isLacking, lacksInstruction, sizeof isLacking));
  if (isLacking) throw notInBuild(opened, plan);
}

}  // namespace

Gpu openGpu() {
  cudaDeviceProp properties;
  int count = 0;
  cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess || count == 0) {
    int driverVersion = 0;
    cudaDriverGetVersion(&driverVersion);
    throw noUsableGpu(cudaGetErrorString(status), driverVersion, CUDART_VERSION);
  }
  check(cudaGetDeviceProperties(&properties, 0));
  return opened = {properties.name, properties.major * 10 + properties.minor};
}

void evaluateOnGpu(const Plan& plan, const Batch& batch) {
  running = plan;
  size_t words = wordsIn(plan, batch.k, batch.count);
  Word* rows = rowBuffer.reserve(words);
  Word* d = resultBuffer.reserve(batch.count);
  check(cudaMemcpy(rows, batch.rows, words * sizeof(Word), cudaMemcpyHostToDevice));
  multiply(plan, {rows, d, batch.k, batch.count});
  check(cudaMemcpy(batch.d, d, batch.count * sizeof(Word), cudaMemcpyDeviceToHost));
}

Digest digestOnGpu(const Plan& plan, const Sampling& sampling, uint64_t start, int count) {
  running = plan;
  Word* rows = rowBuffer.reserve(wordsIn(plan, sampling.k, count));
  Word* d = resultBuffer.reserve(count);
  Digest* total = digestBuffer.reserve(1);
  check(cudaMemset(total, 0, sizeof(Digest)));
  drawKernel<<<(count + SAMPLING_THREADS - 1) / SAMPLING_THREADS, SAMPLING_THREADS>>>(sampling, start, count, rows);
  multiply(plan, {rows, d, sampling.k, count});
  digestKernel<<<DIGEST_BLOCKS, SAMPLING_THREADS>>>(start, count, d, total);
  check(cudaGetLastError());
  Digest digest;
  check(cudaMemcpy(&digest, total, sizeof digest, cudaMemcpyDeviceToHost));
  return digest;
}
