// One model's pass over samples too long for registers, drawn a step at a time. The first model leaves its
// results behind, and the pass of each other one, with COMPARISONS = 1, reads them.

@group(0) @binding(5) var<storage, read_write> results: array<u32>;

// A step has STEP terms, of TERM_LENGTH products.
const STEP_LENGTH = STEP * TERM_LENGTH;

var<private> terms: array<Term, STEP>;

fn term(slot: u32) -> Term {
  return termIf(slot < STEP, terms[min(slot, STEP - 1u)]);
}

// A share begins both a step and a chunk of the stream.
fn runShare(item: u32) {
  let share = shareOf(item);
  resumeShare(item, beginSample(share.row));
  for (var first = share.first; first < share.end; first += STEP_LENGTH) {
    for (var place = 0u; place < STEP; place++) { // @unroll
      let slot = first + place * TERM_LENGTH;
      let phase = select(slot, place * TERM_LENGTH, STEP_LENGTH % GROUP == 0u) % GROUP;
      let mayBeginChunk = (place == 0u) | (CHUNK_LENGTH % STEP_LENGTH != 0u);
      if (mayBeginChunk & (slot > 0u) & (slot % CHUNK_LENGTH == 0u)) { openStream(share.row, slot / CHUNK_LENGTH, 0u); }
      terms[place] = termIf(slot < share.end, drawTerm(slot, phase));
    }
    advance_0(0u);
  }
  suspend(item);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let offset = id.x;
  if (hasShare(offset)) {
    runShare(offset);
    if ((segment.end == segment.k) & (COMPARISONS == 0u)) {
      results[offset] = states[offset];
      tallyResult(offset, states[offset]);
    } else if (segment.end == segment.k) {
      handInMismatches(tallyMismatch(Mismatches(), 0u, offset, results[offset], states[offset]), 0u);
    }
  }
  handIn(thread);
}
