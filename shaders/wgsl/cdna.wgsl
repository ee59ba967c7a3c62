// What AMD's kinds share: all of a model but advance_M. See block.wgsl for the shape of one.

var<private> state_M: array<u32, 1>;

fn begin_M(c: u32) {
  state_M[0] = c;
}

fn finish_M() -> u32 {
  return select(state_M[0], CDNA_NAN, outputMagnitude(state_M[0]) > FORMAT_OUT.infCode);
}

fn settle_M() {}
