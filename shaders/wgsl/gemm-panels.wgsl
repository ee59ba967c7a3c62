// A panel is 32 lines (rows of A, or columns of B) of one block, decoded so that a product costs few instructions.
// gemm-decode.wgsl writes panels and gemm-blocks.wgsl reads them; each defines Lines, which holds 32 integers.

struct Slot {
  // How far the exponent lies below its format's highest, or ZERO_DROP.
  drops: Lines,
  // Signed, and scaled so that those of A and B multiply to a product with POINT fraction bits.
  sigs: Lines,
}

struct Panel {
  slots: array<Slot, SLOTS>,
  // 2^drop, or 0 for a zero. Only A has them, and only if HAS_MARKS.
  marks: array<Lines, select(1u, SLOTS, HAS_MARKS)>,
  // One bit for each slot. A zero is neither positive nor negative.
  positives: Lines, negatives: Lines, infinities: Lines, nans: Lines,
  // The exponent of the block scale. Only if IS_SCALED.
  scaleExps: Lines,
}

// Below any minExponent. Where drops are marked as bits, zeros have the last bit.
const NO_DROP = 4096;
const ZERO_DROP = select(NO_DROP, 31, HAS_MARKS);
