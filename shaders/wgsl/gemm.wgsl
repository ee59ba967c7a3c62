// The general kernel of a matrix product, for any model: one element a thread. A workgroup decodes a SIDE×DEPTH piece
// of A and a DEPTH×SIDE piece of B once, into its own memory. DEPTH is a whole number of the model's steps.

// (sign | sig, exp · 8 | flags), slot by slot.
var<workgroup> pieceA: array<vec2u, SIDE * DEPTH>;
var<workgroup> pieceB: array<vec2u, SIDE * DEPTH>;

var<private> place: vec2u;

fn packOperand(x: Operand) -> vec2u {
  return vec2u(x.sign | x.sig, u32(x.exp * 8) | x.flags);
}

fn unpackOperand(x: vec2u) -> Operand {
  return Operand(x.x & SIGN, x.x & ~SIGN, i32(x.y) >> 3u, x.y & 7u);
}

fn term(slot: u32) -> Term {
  let at = min(slot, DEPTH - 1u) * SIDE;
  return termIf(slot < DEPTH, multiply(unpackOperand(pieceA[at + place.y]), unpackOperand(pieceB[at + place.x])));
}

fn resume(run: u32, share: u32, row: u32, col: u32) {
  if (work.offset == 0u) {
    begin_0(select(0u, wordOfC(FORMAT_OUT, row, col), (runs[run].unitTakesC != 0u) & (share == 0u)));
    return;
  }
  for (var word = 0u; word < STATE_WORDS_0; word++) { state_0[word] = states[stateIndex(word, run, share, row, col)]; }
}

fn suspend(run: u32, share: u32, row: u32, col: u32, isFinished: bool) {
  if (isFinished) {
    states[stateIndex(0u, run, 0u, row, col)] = finish_0();
    return;
  }
  settle_0();
  for (var word = 0u; word < STATE_WORDS_0; word++) { states[stateIndex(word, run, share, row, col)] = state_0[word]; }
}

@compute @workgroup_size(SIDE, SIDE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(global_invocation_id) id: vec3u,
  @builtin(local_invocation_id) local: vec3u,
) {
  let index = group.z / work.shares;
  let share = group.z % work.shares;
  let run = runs[index];
  let start = run.first + work.offset + share * work.length;
  let end = min(start + work.length, run.end);
  if (start >= end && work.offset > 0u) { return; }

  place = local.xy;
  // Threads past an edge repeat its last row or column, since they must still load and reach the barriers.
  let row = min(id.y, work.rows - 1u);
  let col = min(id.x, work.cols - 1u);
  let isInside = (id.y < work.rows) & (id.x < work.cols);
  if (isInside) { resume(index, share, row, col); }
  for (var first = start; first < end; first += DEPTH) {
    let length = min(end - first, DEPTH);
    for (var slot = local.x; slot < DEPTH; slot += SIDE) {
      let word = wordOfA(row, placeOf(run, first + min(slot, length - 1u)));
      pieceA[slot * SIDE + local.y] = packOperand(decodeInput(FORMAT_A, select(0u, word, slot < length)));
    }
    for (var slot = local.y; slot < DEPTH; slot += SIDE) {
      let word = wordOfB(placeOf(run, first + min(slot, length - 1u)), col);
      pieceB[slot * SIDE + local.x] = packOperand(decodeInput(FORMAT_B, select(0u, word, slot < length)));
    }
    workgroupBarrier();
    if (isInside) {
      for (var slot = 0u; slot < length; slot += MODEL_0.stepLength) { advance_0(slot); }
    }
    workgroupBarrier();
  }
  if (isInside) { suspend(index, share, row, col, (end == run.end) & (work.shares == 1u)); }
}
