// Finishes runs under `exact` that were summed in shares. Their settled digits add up, and their flags combine.

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.y >= work.rows || id.x >= work.cols) { return; }
  const FLAGS = STATE_WORDS_0 - 1u;
  for (var share = 0u; share < work.shares; share++) {
    for (var word = 0u; word < FLAGS; word++) { state_0[word] += states[stateIndex(word, id.z, share, id.y, id.x)]; }
    state_0[FLAGS] |= states[stateIndex(FLAGS, id.z, share, id.y, id.x)];
  }
  states[stateIndex(0u, id.z, 0u, id.y, id.x)] = finish_0();
}
