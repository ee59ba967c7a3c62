// One model's pass over samples too long for registers, drawn a step at a time. The first model leaves its
// results behind, and the pass of each other one, with COMPARISONS = 1, reads them.

@group(0) @binding(5) var<storage, read_write> results: array<u32>;

var<private> terms: array<Term, MODEL_0.stepLength>;

fn term(slot: u32) -> Term {
  return termIf(slot < MODEL_0.stepLength, terms[min(slot, MODEL_0.stepLength - 1u)]);
}

fn runSegment(offset: u32) {
  resume(offset, beginSample(offset));
  var place = 0u;
  // A segment can begin inside a chunk of the stream; the draws before it are thrown away.
  let end = segment.first + (segment.end - segment.first + MODEL_0.stepLength - 1u) / MODEL_0.stepLength * MODEL_0.stepLength;
  for (var slot = segment.first & ~(CHUNK_LENGTH - 1u); slot < end; slot++) {
    if ((slot > 0u) & (slot % CHUNK_LENGTH == 0u)) { openStream(offset, slot / CHUNK_LENGTH, 0u); }
    terms[place] = termIf(slot < segment.end, drawProduct(slot));
    place += u32(slot >= segment.first);
    if (place == MODEL_0.stepLength) {
      advance_0(0u);
      place = 0u;
    }
  }
  suspend(offset);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let offset = id.x;
  if (offset < segment.count) {
    runSegment(offset);
    if ((segment.end == segment.k) & (COMPARISONS == 0u)) {
      results[offset] = states[offset];
      tallyResult(offset, states[offset]);
    } else if (segment.end == segment.k) {
      handInMismatches(tallyMismatch(Mismatches(), 0u, offset, results[offset], states[offset]), 0u);
    }
  }
  handIn(thread);
}
