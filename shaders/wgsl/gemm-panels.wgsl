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
}

// Below any minExponent. Where drops are marked as bits, zeros have the last bit.
const NO_DROP = 4096;
const ZERO_DROP = select(NO_DROP, 31, HAS_MARKS);

fn panelsOfA() -> u32 {
  return (work.rows + 31u) / 32u;
}

fn panelsOfBlock() -> u32 {
  return panelsOfA() + (work.cols + 31u) / 32u;
}

// The first panel of a block of a run's segment. Those of A come before those of B.
fn firstPanel(run: u32, block: u32) -> u32 {
  return (run * (work.length / MODEL_0.stepLength * STEP_BLOCKS) + block) * panelsOfBlock();
}
