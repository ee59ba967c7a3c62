// What a rounding tells the host, in words: the counts of rounded, zeroed and left-out values, then the places of those.

/** Adds the lanes that are set, of the four from `first`, to the `listed` so far. Gives the new count. */
// @inline
export function listLeftOut(report: usize, listed: i32, first: i32, isLeftOut: v128): i32 {
  for (let lanes = i32x4.bitmask(isLeftOut); lanes !== 0; lanes &= lanes - 1) {
    store<i32>(report + 4 * listed, first + ctz(lanes), 12);
    listed++;
  }
  return listed;
}

function sumOfLanes(x: v128): i32 {
  return (
    i32x4.extract_lane(x, 0) + i32x4.extract_lane(x, 1) + i32x4.extract_lane(x, 2) + i32x4.extract_lane(x, 3)
  );
}

export function writeCounts(report: usize, count: i32, unrounded: v128, zeroed: v128, leftOut: i32): void {
  store<i32>(report, count - sumOfLanes(unrounded));
  store<i32>(report, sumOfLanes(zeroed), 4);
  store<i32>(report, leftOut, 8);
}
