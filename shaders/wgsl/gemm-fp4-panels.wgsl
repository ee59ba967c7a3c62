// The panels of the fp4 unit: 32 lines of one block. gemm-fp4-decode.wgsl writes them and gemm-fp4.wgsl reads them.

const STEP_BLOCKS = 1u;

struct Sixteen {
  // Twice the elements, two to an integer: a0 + 2^16 a1 in A, and b1 + 2^16 b0 in B.
  pairs: array<Lines, 8>,
  // A bit for each element that is not zero, and none if the scale is.
  nonZeros: Lines,
  scaleSigs: Lines,
  scaleExps: Lines,
}

struct Panel { sixteens: array<Sixteen, 4>, nans: Lines }
