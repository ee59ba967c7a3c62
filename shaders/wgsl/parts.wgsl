// Under `exact` the order of the products does not matter, so a few long inner products are cut into parts, a thread
// each. A segment then covers the same slots of every part, and a last, empty one at k adds the parts up.
// Items are numbered part by part, `segment.rows` to each. Under any other kind there is one part.

// The slots from `first` up to `end` of one inner product.
struct Share { row: u32, first: u32, end: u32 }

fn isGathering() -> bool {
  return HAS_PARTS && segment.first == segment.k;
}

fn hasShare(item: u32) -> bool {
  return item < select(segment.count, segment.rows, isGathering());
}

fn shareOf(item: u32) -> Share {
  if (!HAS_PARTS) { return Share(item, segment.first, segment.end); }
  let start = item / segment.rows * segment.partLength;
  return Share(item % segment.rows, min(start + segment.first, segment.k), min(start + segment.end, segment.k));
}

// Only the first part has c. Digits add up, and the flags in the last word combine by OR.
fn resumeShare(item: u32, c: u32) {
  resume(item, select(0u, c, item < segment.rows));
  if (!isGathering()) { return; }
  for (var word = 0u; word < STATE_WORDS_0; word++) {
    var total = state_0[word];
    for (var other = item + segment.rows; other < segment.count; other += segment.rows) {
      let value = states[word * segment.count + other];
      total = select(total + value, total | value, word == STATE_WORDS_0 - 1u);
    }
    state_0[word] = total;
  }
}
