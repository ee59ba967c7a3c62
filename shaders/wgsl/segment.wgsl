// A long k is cut into segments, a dispatch each, since a GPU is reset if one runs too long.
// Between them the state of `count` inner products waits in `states`, word by word so that access coalesces.
// Before the first segment its first words hold c, and after the last d.

struct Segment { count: u32, first: u32, end: u32, k: u32, rows: u32, cols: u32, partLength: u32 }

@group(0) @binding(0) var<uniform> segment: Segment;
@group(0) @binding(1) var<storage, read_write> states: array<u32>;

fn resume(item: u32, c: u32) {
  if (segment.first == 0u) {
    begin_0(c);
    return;
  }
  for (var word = 0u; word < STATE_WORDS_0; word++) { state_0[word] = states[word * segment.count + item]; }
}

fn suspend(item: u32) {
  if (segment.end == segment.k) {
    states[item] = finish_0();
    return;
  }
  settle_0();
  for (var word = 0u; word < STATE_WORDS_0; word++) { states[word * segment.count + item] = state_0[word]; }
}
