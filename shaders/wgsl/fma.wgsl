// A chain of IEEE fused multiply-adds. See block.wgsl for the shape of a model.

var<private> state_M: array<u32, 1>;

fn begin_M(c: u32) {
  state_M[0] = c;
}

fn advance_M(first: u32) {
  state_M[0] = fusedAdd(term(first), outputTerm(state_M[0]), MODEL_M.rounding);
}

fn finish_M() -> u32 {
  return state_M[0];
}

fn settle_M() {}
