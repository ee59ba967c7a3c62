// The frame of the fast kernels of a matrix product: ROWS×4 elements a thread, from panels.
// gemm-blocks.wgsl or gemm-fp4.wgsl defines addStep.

alias Lines = array<vec4i, 8>;
alias Quads = array<vec4i, ROWS>;

@group(0) @binding(6) var<storage, read> panels: array<Panel>;

// This thread's panels, and its four lines in each. With one row a thread, that is one of the four of A.
var<private> panelA: u32;
var<private> panelB: u32;
var<private> quadA: u32;
var<private> quadB: u32;
var<private> firstRow: u32;
// Each element's c, and then its result.
var<private> words: array<vec4u, ROWS>;

fn ofRow(quad: vec4i, row: u32) -> vec4i {
  return vec4i(quad[firstRow + row]);
}

fn flushedWord(word: u32) -> u32 {
  return select(word, 0u, (MODEL_0.flushesOutputs != 0u) & (codeOf(FORMAT_OUT, word) < power(FORMAT_OUT.fractionBits)));
}

// Past an edge of the window, a thread repeats its last row or column.
fn resumed(run: u32, row: u32, col: u32) -> u32 {
  let inside = min(vec2u(row, col), vec2u(work.rows, work.cols) - 1u);
  if (work.offset > 0u) { return states[stateIndex(0u, run, 0u, inside.x, inside.y)]; }
  let c = select(0u, wordOfC(FORMAT_OUT, inside.x, inside.y), runs[run].unitTakesC != 0u);
  return select(flushedWord(c), FORMAT_OUT.nanCode, codeOf(FORMAT_OUT, c) > FORMAT_OUT.infCode);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(workgroup_id) group: vec3u) {
  let top = id.y * ROWS;
  let left = id.x * COLS;
  let first = runs[group.z].first + work.offset;
  let end = min(first + work.length, runs[group.z].end);
  if (top >= work.rows || left >= work.cols || first >= end) { return; }
  panelA = firstPanel(group.z, 0u) + group.y * ROWS / 4u;
  panelB = firstPanel(group.z, 0u) + panelsOfA() + group.x;
  quadA = top / 4u % 8u;
  quadB = id.x % 8u;
  firstRow = select(top % 4u, 0u, ROWS == 4u);
  for (var row = 0u; row < ROWS; row++) { // @unroll
    for (var col = 0u; col < COLS; col++) { // @unroll
      words[row][col] = resumed(group.z, top + row, left + col);
    }
  }
  let steps = (end - first + MODEL_0.stepLength - 1u) / MODEL_0.stepLength;
  for (var done = 0u; done < steps; done++) { addStep(); }
  for (var row = 0u; row < ROWS; row++) { // @unroll
    for (var col = 0u; col < COLS; col++) { // @unroll
      if (top + row < work.rows && left + col < work.cols) {
        states[stateIndex(0u, group.z, 0u, top + row, left + col)] = words[row][col];
      }
    }
  }
}
