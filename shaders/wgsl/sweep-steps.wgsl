// A model on the sample in registers, step by step. A kind with a short cut has a run_M of its own.

fn run_M(offset: u32, c: u32) -> u32 {
  begin_M(c);
  for (var step = 0u; step < STEPS_M; step++) { // @unroll
    advance_M(step * MODEL_M.stepLength);
  }
  return finish_M();
}
