// What a schedule does with the unit's results, one element a thread: src/jobs/gemm/accumulator.ts in integers.
// Its model is `fma` in fp32. All else comes in `ending`, so one kernel serves every unit and schedule.

struct Ending {
  out: Format, store: Format, last: Format,
  storesParts: u32, storesTotals: u32, hasC: u32, hasEpilogue: u32, alpha: u32, beta: u32, hasScaleD: u32, scaleD: u32,
  scaling: u32, scaleColumnsA: u32, scaleColumnsB: u32,
}

const BY_LINES = 1u;
const BY_RUNS = 2u;
const FP32 = FORMAT_OUT;
// Adding to -0 changes nothing, not even the sign of a zero.
const MINUS_ZERO = 0x80000000u;

@group(0) @binding(6) var<storage, read> ending: Ending;
@group(0) @binding(7) var<storage, read> scalesA: array<u32>;
@group(0) @binding(8) var<storage, read> scalesB: array<u32>;
// The sums of the present strand, part and term, and the total, while they wait for more runs.
@group(0) @binding(9) var<storage, read_write> waiting: array<vec4u>;
@group(0) @binding(10) var<storage, read_write> matrixD: array<u32>;

var<private> factors: vec2u;

fn term(slot: u32) -> Term {
  return multiply(decode(FP32, factors.x), decode(FP32, factors.y));
}

fn fuse(a: u32, b: u32, c: u32) -> u32 {
  factors = vec2u(a, b);
  begin_0(c);
  advance_0(0u);
  return finish_0();
}

fn times(a: u32, b: u32) -> u32 {
  return fuse(a, b, MINUS_ZERO);
}

fn widened(word: u32) -> u32 {
  if (ending.out.width == 32) { return word; }
  return converted(ending.out, word, FP32);
}

fn stored(sum: u32) -> u32 {
  return converted(ending.store, converted(FP32, sum, ending.store), FP32);
}

fn scalesAt(row: u32, col: u32, column: u32) -> vec2u {
  return vec2u(
    scalesA[(work.top + row) * ending.scaleColumnsA + min(column, ending.scaleColumnsA - 1u)],
    scalesB[(work.left + col) * ending.scaleColumnsB + min(column, ending.scaleColumnsB - 1u)]);
}

fn finished(sum: u32, c: u32, row: u32, col: u32) -> u32 {
  var total = sum;
  if (ending.hasEpilogue != 0u) {
    var factor = ending.alpha;
    var addend = 0u;
    if (ending.scaling == BY_LINES) {
      let scales = scalesAt(row, col, 0u);
      total = times(scales.x, total);
      factor = scales.y;
      addend = MINUS_ZERO;
    }
    if (ending.hasC != 0u) { addend = times(ending.beta, c); }
    total = fuse(factor, total, addend);
  }
  if (ending.hasScaleD != 0u) { total = times(total, ending.scaleD); }
  return converted(FP32, total, ending.last);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = id.y;
  let col = id.x;
  if (row >= work.rows || col >= work.cols) { return; }
  let c = widened(wordOfC(ending.out, row, col));
  var sums = vec4u(MINUS_ZERO);
  if (work.opensSums == 0u) { sums = waiting[row * work.cols + col]; }
  for (var index = 0u; index < work.runCount; index++) {
    let run = runs[index];
    let result = widened(states[stateIndex(0u, index, 0u, row, col)]);
    if (run.sumTakesC != 0u) { sums[0] = c; }
    if (ending.scaling == BY_RUNS) {
      let scales = scalesAt(row, col, run.scaleColumn);
      sums[0] = fuse(times(scales.x, scales.y), result, sums[0]);
    } else {
      sums[0] = addWords(FP32, sums[0], result);
    }
    for (var level = 0u; level < run.ends; level++) {
      if (level == 1u && ending.storesParts != 0u) { sums[1] = stored(sums[1]); }
      sums[level + 1u] = addWords(FP32, sums[level + 1u], sums[level]);
      sums[level] = MINUS_ZERO;
      if (level == 2u && ending.storesTotals != 0u) { sums[3] = stored(sums[3]); }
    }
  }
  if (work.closesSums == 0u) {
    waiting[row * work.cols + col] = sums;
  } else {
    matrixD[(work.top + row) * work.width + work.left + col] = finished(sums[3], c, row, col);
  }
}
