// Inner products of given rows, one a thread, or a part of one.

// The segment's a and b words, slot by slot, so that neighbouring threads read neighbouring pairs.
@group(0) @binding(2) var<storage, read> operands: array<vec2u>;

var<private> item: u32;
var<private> length: u32;

fn wordsAt(slot: u32) -> vec2u {
  return operands[min(slot, length - 1u) * segment.count + item];
}

fn term(slot: u32) -> Term {
  let words = wordsAt(slot);
  return termIf(slot < length, multiply(decodeInput(FORMAT_A, words.x), decodeInput(FORMAT_B, words.y)));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(global_invocation_id) id: vec3u) {
  item = id.x;
  if (!hasShare(item)) { return; }
  let share = shareOf(item);
  length = share.end - share.first;
  resumeShare(item, states[item]);
  for (var first = 0u; first < length; first += MODEL_0.stepLength) { advance_0(first); }
  suspend(item);
}
