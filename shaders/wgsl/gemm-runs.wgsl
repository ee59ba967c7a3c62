// What the kernels of a matrix product share. A dispatch works on a window of D, and on several runs of the schedule
// side by side, of which it takes one segment each. host/engines/webgpu/gemm/window.ts fills these in.

// A run is the positions `first` up to `end` of a strand, as in src/jobs/gemm/order.ts.
struct Run {
  start: u32, stripe: u32, period: u32, first: u32, end: u32,
  ends: u32, unitTakesC: u32, sumTakesC: u32, scaleColumn: u32,
}

struct Work {
  k: u32, width: u32, cDown: u32, cAcross: u32,
  top: u32, left: u32, rows: u32, cols: u32,
  // Under `exact` a run has several shares, each with a state of its own, which take its segments in turn.
  runCount: u32, shares: u32, opensSums: u32, closesSums: u32,
  // Where the segments begin in their runs.
  offset: u32, length: u32,
}

@group(0) @binding(0) var<uniform> work: Work;
// By word of the state, run, share, row and column. A finished run leaves its result in the first word and share.
@group(0) @binding(1) var<storage, read_write> states: array<u32>;
@group(0) @binding(2) var<storage, read> runs: array<Run>;
// In their own narrow words, by rows.
@group(0) @binding(3) var<storage, read> matrixA: array<u32>;
@group(0) @binding(4) var<storage, read> matrixB: array<u32>;
@group(0) @binding(5) var<storage, read> matrixC: array<u32>;

fn stateIndex(word: u32, run: u32, share: u32, row: u32, col: u32) -> u32 {
  return (((word * work.runCount + run) * work.shares + share) * work.rows + row) * work.cols + col;
}

fn placeOf(run: Run, position: u32) -> u32 {
  return run.start + position / run.stripe * run.period + position % run.stripe;
}

// Only A and B can have elements so narrow that they are scaled.
fn bitsOf(format: Format) -> u32 {
  return u32(max(format.width, select(8, 16, IS_SCALED)));
}

// The narrow word that starts at bit `bit` of the 32 that hold it. Only its place within those counts.
fn wordIn(holder: u32, format: Format, bit: u32) -> u32 {
  return (holder >> (bit & 31u)) & (0xffffffffu >> (32u - bitsOf(format)));
}

// Rows and columns count from the window's corner.
fn wordOfA(row: u32, place: u32) -> u32 {
  let index = (work.top + row) * work.k + place;
  return wordIn(matrixA[index / (32u / bitsOf(FORMAT_A))], FORMAT_A, index * bitsOf(FORMAT_A));
}

fn wordOfB(place: u32, col: u32) -> u32 {
  let index = place * work.width + work.left + col;
  return wordIn(matrixB[index / (32u / bitsOf(FORMAT_B))], FORMAT_B, index * bitsOf(FORMAT_B));
}

fn wordOfC(format: Format, row: u32, col: u32) -> u32 {
  let index = (work.top + row) * work.cDown + (work.left + col) * work.cAcross;
  return wordIn(matrixC[index / (32u / bitsOf(format))], format, index * bitsOf(format));
}
