// `exact` on a sample in registers. Where window.wgsl leaves a doubt, the sample is drawn again for the long way.

fn run_M(offset: u32, c: u32) -> u32 {
  let attempt = sumInWindow_M(0u, c);
  if (attempt.isSure) { return attempt.word; }

  begin_M(beginSample(offset));
  // The bound is no constant, so that no driver writes this loop out.
  for (var slot = 0u; slot < samples.k; slot += TERM_LENGTH) { addTerm_M(&state_M, drawTerm(slot, slot % GROUP)); }
  return finish_M();
}
