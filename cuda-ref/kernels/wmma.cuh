// The WMMA API. Its fragments are opaque, so every matrix goes through shared memory.
#pragma once
#include <mma.h>

#include "support.cuh"

// An N×N×K product. In and Out name the types to WMMA; InStorage and Out are how it reads them from memory.
template <int N, int K, class In, class InStorage, class Out>
__device__ void runWmma(const Tile& tile) {
  namespace wmma = nvcuda::wmma;
  __shared__ __align__(32) InStorage a[N * K];
  __shared__ __align__(32) InStorage b[N * K];
  __shared__ __align__(32) Out d[N * N];
  wmma::fragment<wmma::matrix_a, N, N, K, In, wmma::row_major> fragmentA;
  wmma::fragment<wmma::matrix_b, N, N, K, In, wmma::col_major> fragmentB;
  wmma::fragment<wmma::accumulator, N, N, K, Out> accumulator;
  // Bits are copied and never converted, so NaNs and the low bits of tf32 reach the hardware as given.
  auto put = [](auto& element, Word word) { memcpy(&element, &word, sizeof element); };

  for (int i = threadIdx.x; i < N * N; i += WARP_THREADS) put(d[i], tile.c({i / N, i % N}));
  __syncthreads();
  wmma::load_matrix_sync(accumulator, d, N, wmma::mem_row_major);
  for (int first = 0; first < tile.batch.k; first += K) {
    for (int i = threadIdx.x; i < N * K; i += WARP_THREADS) {
      put(a[i], tile.operand(Operand::a, i / K, first + i % K));
      put(b[i], tile.operand(Operand::b, i / K, first + i % K));
    }
    __syncthreads();
    wmma::load_matrix_sync(fragmentA, a, K);
    wmma::load_matrix_sync(fragmentB, b, K);
    wmma::mma_sync(accumulator, fragmentA, fragmentB, accumulator);
    __syncthreads();
  }
  wmma::store_matrix_sync(d, accumulator, N, wmma::mem_row_major);
  __syncthreads();
  for (int i = threadIdx.x; i < N * N; i += WARP_THREADS) {
    Word word = 0;
    memcpy(&word, &d[i], sizeof(Out));
    tile.storeD({i / N, i % N}, word);
  }
}

__global__ void wmmaKernel(Plan plan, Batch batch) {
  const Tile tile = {plan, batch, int(blockIdx.x)};
  switch (plan.formats.a.type) {
    case Type::fp16:
      if (plan.formats.out.type == Type::fp16) return runWmma<16, 16, half, half, half>(tile);
      return runWmma<16, 16, half, half, float>(tile);
#if __CUDA_ARCH__ >= 800
    case Type::bf16: return runWmma<16, 16, __nv_bfloat16, __nv_bfloat16, float>(tile);
    case Type::tf32: return runWmma<16, 8, nvcuda::wmma::precision::tf32, float, float>(tile);
    case Type::fp64: return runWmma<8, 4, double, double, double>(tile);
#endif
    default: lacksInstruction = true;
  }
}
