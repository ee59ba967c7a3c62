// Reduces results to the counters of host/engines/counters.ts. src/data/tally/tally.ts is the definition.
// The common counts stay in registers, the rest in workgroup memory, and each workgroup writes out once.

const HEAD_WORDS = 6u;
// After the buckets comes the count of two NaNs with other bits, which are no mismatch.
const BOTH_NAN = 68u;
const FIRST_EXAMPLE = BOTH_NAN + 1u;
const EXAMPLES_KEPT = 8u;
const COMPARISON_WORDS = FIRST_EXAMPLE + EXAMPLES_KEPT;
const COUNTER_WORDS = HEAD_WORDS + COMPARISONS * COMPARISON_WORDS;

@group(0) @binding(3) var<storage, read_write> counters: array<atomic<u32>>;

var<workgroup> groupCounters: array<atomic<u32>, COUNTER_WORDS>;

var<private> digest: vec2u;
var<private> classes: vec4u;

// Distances of +1 and -1, and whether this thread can still add an example.
struct Mismatches { ones: vec2u, hasEnoughExamples: bool }

fn mix32(word: u32) -> u32 {
  var x = (word ^ (word >> 16u)) * 0x85ebca6bu;
  x = (x ^ (x >> 13u)) * 0xc2b2ae35u;
  return x ^ (x >> 16u);
}

fn tallyResult(offset: u32, result: u32) {
  let key = mix32((samples.indexLow + offset) ^ samples.salt);
  let hash = mix32(key ^ result);
  digest += vec2u(hash, mix32(hash + key));
  let code = outputMagnitude(result);
  let isSubnormal = (code != 0u) & (code < power(FORMAT_OUT.fractionBits));
  classes += vec4u(vec4<bool>(code == 0u, isSubnormal, code == FORMAT_OUT.infCode, code > FORMAT_OUT.infCode));
}

fn ordinal(word: u32) -> i32 {
  let code = outputMagnitude(word);
  return select(-i32(code), i32(code), word == code);
}

// Each slot keeps the larger mark and passes the smaller on, so that the lowest offsets stay, in order.
// Gives false once the slots all hold lower offsets than this one.
fn keepExample(examples: u32, offset: u32) -> bool {
  var mark = ~offset;
  if (atomicLoad(&counters[examples + EXAMPLES_KEPT - 1u]) > mark) { return false; }
  for (var slot = 0u; mark != 0u; slot++) {
    let passedOn = min(mark, atomicMax(&counters[examples + slot], mark));
    mark = select(passedOn, 0u, slot == EXAMPLES_KEPT - 1u);
  }
  return true;
}

fn bucketsOf(comparison: u32) -> u32 {
  return HEAD_WORDS + comparison * COMPARISON_WORDS;
}

// A thread's offsets must rise from call to call.
fn tallyMismatch(seen: Mismatches, comparison: u32, offset: u32, result: u32, other: u32) -> Mismatches {
  var next = seen;
  let x = ordinal(result);
  let y = ordinal(other);
  let below = u32(max(x, y)) - u32(min(x, y)) - 1u;
  let hasNan = max(outputMagnitude(result), outputMagnitude(other)) > FORMAT_OUT.infCode;
  let areNans = min(outputMagnitude(result), outputMagnitude(other)) > FORMAT_OUT.infCode;
  let isOne = (below == 0u) & !hasNan;
  next.ones += vec2u(vec2<bool>(isOne & (x > y), isOne & (x < y)));
  if ((result != other) & !isOne) {
    let distanceBucket = 2u + 2u * u32(32 - leadingZeros(below)) + u32(x < y);
    atomicAdd(&groupCounters[bucketsOf(comparison) + select(select(distanceBucket, 0u, x == y), select(1u, BOTH_NAN, areNans), hasNan)], 1u);
  }
  if ((result != other) & !areNans & !seen.hasEnoughExamples) {
    next.hasEnoughExamples = !keepExample(bucketsOf(comparison) + FIRST_EXAMPLE, offset);
  }
  return next;
}

fn addToGroup(counter: u32, count: u32) {
  if (count != 0u) { atomicAdd(&groupCounters[counter], count); }
}

fn handInMismatches(seen: Mismatches, comparison: u32) {
  addToGroup(bucketsOf(comparison) + 2u, seen.ones.x);
  addToGroup(bucketsOf(comparison) + 3u, seen.ones.y);
}

// Every thread of the workgroup must call this, last.
fn handIn(thread: u32) {
  for (var i = 0u; i < 2u; i++) { addToGroup(i, digest[i]); }
  for (var i = 0u; i < 4u; i++) { addToGroup(2u + i, classes[i]); }
  workgroupBarrier();
  for (var counter = thread; counter < COUNTER_WORDS; counter += THREADS) {
    let count = atomicLoad(&groupCounters[counter]);
    if (count != 0u) { atomicAdd(&counters[counter], count); }
  }
}
