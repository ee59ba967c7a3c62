// Inner products of given rows, one a thread.

// The segment's a and b words, slot by slot, so that neighbouring threads read neighbouring pairs.
@group(0) @binding(2) var<storage, read> operands: array<vec2u>;

var<private> row: u32;

fn term(slot: u32) -> Term {
  let length = segment.end - segment.first;
  let words = operands[min(slot, length - 1u) * segment.count + row];
  return termIf(slot < length, multiply(decode(FORMAT_A, words.x), decode(FORMAT_B, words.y)));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  row = id.x;
  if (row >= segment.count) { return; }
  resume(row, states[row]);
  for (var first = 0u; first < segment.end - segment.first; first += MODEL_0.stepLength) { advance_0(first); }
  suspend(row);
}
