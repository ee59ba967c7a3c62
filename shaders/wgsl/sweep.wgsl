// A sweep with a short k. A sample is drawn once into registers, and all models run on it there.
// Each has a run_M, from sweep-steps.wgsl or exact-window.wgsl. There are K terms, of TERM_LENGTH products.

// Field by field, so that those that an ensemble and its models never need take no registers.
var<private> signedSigs: array<u32, K>;
var<private> lows: array<u32, K>;
var<private> exps: array<i32, K>;
var<private> flags: array<u32, K>;

fn keepTerm(slot: u32, x: Term) {
  signedSigs[slot] = x.signedSig;
  exps[slot] = x.exp;
  if (HAS_LOWS) { lows[slot] = x.low; }
  if (HAS_FLAGS) { flags[slot] = x.flags; }
}

fn term(slot: u32) -> Term {
  let at = min(slot, K - 1u);
  var x = Term(select(0u, signedSigs[at], slot < K), 0u, select(ZERO_EXP, exps[at], slot < K), 0u);
  if (HAS_LOWS) { x.low = lows[at]; }
  if (HAS_FLAGS) { x.flags = select(0u, flags[at], slot < K); }
  return x;
}

// @each-model
var<private> mismatches_M: Mismatches;
// @end

@compute @workgroup_size(THREADS)
fn main(
  @builtin(global_invocation_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  for (var offset = id.x; offset < samples.count; offset += groups.x * THREADS) {
    let c = beginSample(offset);
    for (var slot = 0u; slot < K; slot++) { // @unroll
      keepTerm(slot, drawTerm(slot * TERM_LENGTH, slot * TERM_LENGTH % GROUP));
    }
    let result = run_0(offset, c);
    tallyResult(offset, result);
    // @each-other-model
    mismatches_M = tallyMismatch(mismatches_M, COMPARISON_M, offset, result, run_M(offset, c));
    // @end
  }
  // @each-other-model
  handInMismatches(mismatches_M, COMPARISON_M);
  // @end
  handIn(thread);
}
