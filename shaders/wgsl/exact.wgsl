// The whole inner product as a long sum, rounded once. See block.wgsl for the shape of a model.

var<private> state_M: Digits_M;

fn begin_M(c: u32) {
  state_M = Digits_M();
  addTerm_M(&state_M, outputTerm(c));
}

fn advance_M(first: u32) {
  addTerm_M(&state_M, term(first));
}

fn finish_M() -> u32 {
  return roundLongSum_M(&state_M);
}

fn settle_M() {
  carry_M(&state_M, 1);
}
