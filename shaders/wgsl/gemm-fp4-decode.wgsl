// As gemm-decode.wgsl, for the fp4 unit. A sum takes the scale of its first word.

alias Lines = array<i32, 32>;

@group(0) @binding(6) var<storage, read_write> panels: array<Panel>;

@compute @workgroup_size(32)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let run = runs[group.z];
  let first = run.first + work.offset + group.y * MODEL_0.stepLength;
  if (first >= run.end) { return; }
  let isA = group.x < panelsOfA();
  let line = lineOf(group.x, lane);
  let panel = &panels[firstPanel(group.z, group.y) + group.x];
  var flags = 0u;
  for (var index = 0u; index < 4u; index++) {
    var scale: Operand;
    var present = 0;
    var pair = 0;
    for (var slot = 0u; slot < 16u; slot++) {
      let position = first + 16u * index + slot;
      let word = select(0u, wordOfLine(isA, line, placeOf(run, min(position, run.end - 1u))), position < run.end);
      if (slot == 0u) { scale = decodeScale(word >> 8u); }
      let magnitude = i32(doubled(word & 7u));
      let isOdd = (slot & 1u) != 0u;
      pair = select(0, pair, isOdd) + select(magnitude, -magnitude, (word & 8u) != 0u) * select(1, 0x10000, isOdd == isA);
      if (isOdd) { panel.sixteens[index].pairs[slot / 2u][lane] = pair; }
      present |= i32(magnitude != 0) << slot;
    }
    panel.sixteens[index].nonZeros[lane] = select(present, 0, scale.sig == 0u);
    panel.sixteens[index].scaleSigs[lane] = i32(scale.sig);
    panel.sixteens[index].scaleExps[lane] = scale.exp;
    flags |= scale.flags;
  }
  panel.nans[lane] = i32(flags);
}
