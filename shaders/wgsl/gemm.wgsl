// AB + C, one element a thread. A workgroup decodes a SIDE×DEPTH piece of A and a DEPTH×SIDE piece of B once, into
// its own memory, and all its threads work from there. DEPTH is a whole number of the model's steps.

@group(0) @binding(2) var<storage, read> matrixA: array<u32>;
@group(0) @binding(3) var<storage, read> matrixB: array<u32>;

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

@compute @workgroup_size(SIDE, SIDE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_id) local: vec3u) {
  place = local.xy;
  // Threads past an edge repeat its last row or column, since they must still load and reach the barriers.
  let row = min(id.y, segment.rows - 1u);
  let col = min(id.x, segment.cols - 1u);
  let item = row * segment.cols + col;
  let isInside = (id.y < segment.rows) & (id.x < segment.cols);
  if (isInside) { resume(item, states[item]); }
  for (var first = segment.first; first < segment.end; first += DEPTH) {
    let length = min(segment.end - first, DEPTH);
    for (var slot = local.x; slot < DEPTH; slot += SIDE) {
      let word = matrixA[row * segment.k + first + min(slot, length - 1u)];
      pieceA[slot * SIDE + local.y] = packOperand(decode(FORMAT_A, select(0u, word, slot < length)));
    }
    for (var slot = local.y; slot < DEPTH; slot += SIDE) {
      let word = matrixB[(first + min(slot, length - 1u)) * segment.cols + col];
      pieceB[slot * SIDE + local.x] = packOperand(decode(FORMAT_B, select(0u, word, slot < length)));
    }
    workgroupBarrier();
    if (isInside) {
      for (var slot = 0u; slot < length; slot += MODEL_0.stepLength) { advance_0(slot); }
    }
    workgroupBarrier();
  }
  if (isInside) { suspend(item); }
}
