// Decodes the segments of a dispatch into panels, one line of one block a thread. Past the end of a run are zeros.

alias Lines = array<i32, 32>;

@group(0) @binding(6) var<storage, read_write> panels: array<Panel>;

struct Factor { drop: i32, sig: i32, isInf: bool, isNan: bool }

fn factorOf(format: Format, word: u32, shift: u32, nudge: u32) -> Factor {
  let code = codeOf(format, word) >> u32(format.padBits);
  let x = magnitudeOf(format, code);
  var sig = x.sig >> u32(30 - format.fractionBits);
  var drop = format.maxExp - x.exp;
  if (MODEL_0.flushesInputs != 0u && code < power(format.fractionBits)) { sig = 0u; }
  if (MODEL_0.widensInputs != 0u) {
    let places = wideningShift(format, sig);
    sig <<= places;
    drop += i32(places);
  }
  let isNegative = select(word, word & 255u, IS_SCALED) >= signBit(format);
  let scaled = select(i32((sig << shift) + nudge), 0, sig == 0u);
  let isInf = (code > format.maxCode) & (code == format.infCode);
  let isNan = ((code > format.maxCode) & !isInf) | isFnuzNan(format, word);
  return Factor(select(drop, ZERO_DROP, sig == 0u), select(scaled, -scaled, isNegative), isInf, isNan);
}

@compute @workgroup_size(32)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let run = runs[group.z];
  let first = run.first + work.offset + group.y / STEP_BLOCKS * MODEL_0.stepLength;
  if (first >= run.end) { return; }
  let end = min(first + MODEL_0.stepLength, run.end);
  let isA = group.x < panelsOfA();
  let line = lineOf(group.x, lane);
  let panel = &panels[firstPanel(group.z, group.y) + group.x];
  var masks = vec4i();
  for (var slot = 0u; slot < SLOTS; slot++) {
    // Interleaved blocks take alternate pairs of a step's products.
    let position = first + select(slot, 2u * slot - (slot & 1u) + 2u * (group.y & 1u), STEP_BLOCKS == 2u);
    let place = placeOf(run, min(position, end - 1u));
    var x: Factor;
    if (isA) {
      x = factorOf(FORMAT_A, select(0u, wordOfA(line, place), position < end), SHIFT_A, u32(IS_NUDGED));
    } else {
      x = factorOf(FORMAT_B, select(0u, wordOfB(place, line), position < end), 0u, 0u);
    }
    panel.slots[slot].drops[lane] = x.drop;
    panel.slots[slot].sigs[lane] = x.sig;
    if (HAS_MARKS && isA) { panel.marks[slot][lane] = i32(x.sig != 0) << u32(x.drop); }
    masks |= vec4i(vec4(x.sig > 0, x.sig < 0, x.isInf, x.isNan)) << vec4u(slot);
  }
  if (IS_SCALED) {
    // The host has seen to it that a step lies within one group.
    let scale = decodeScale(wordOfLine(isA, line, placeOf(run, first)) >> 8u);
    panel.scaleExps[lane] = scale.exp;
    masks.w |= i32(scale.flags);
  }
  panel.positives[lane] = masks.x;
  panel.negatives[lane] = masks.y;
  panel.infinities[lane] = masks.z;
  panel.nans[lane] = masks.w;
}
