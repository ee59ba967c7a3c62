// Integer helpers. WGSL takes shift counts modulo 32 and has no 64-bit type: a Wide is (low, high).
// Constant left shifts are written as products: the same on a GPU, and far quicker on a software adapter.

alias Wide = vec2u;

fn power(bits: i32) -> u32 {
  return 1u << u32(bits);
}

// At most 31, in four instructions on a GPU. Through Dawn, countLeadingZeros takes several times as many, and drivers
// have had bugs in firstLeadingBit.
fn leadingZeros(x: u32) -> i32 {
  let reversed = reverseBits(x);
  return i32(countOneBits(reversed ^ (reversed - 1u))) - 1;
}

struct Normalised { sig: u32, shift: i32 }

// Shifts left until the top bit is set, by 31 at most.
fn normalise(x: u32) -> Normalised {
  let shift = leadingZeros(x);
  return Normalised(x << u32(shift), shift);
}

// Bit 0 is also set if any bit was lost. Any count from 0 up.
fn shiftRightJam(x: u32, count: i32) -> u32 {
  let bits = u32(min(count, 31));
  let kept = x >> bits;
  return kept | u32((kept << bits) != x);
}

fn wideShiftRightJam(x: Wide, count: i32) -> Wide {
  if (count >= 32) {
    return Wide(shiftRightJam(x.y, count - 32) | u32(x.x != 0u), 0u);
  }
  let bits = u32(count);
  return Wide(shiftRightJam(x.x, count) | ((x.y * 2u) << (31u - bits)), x.y >> bits);
}

// For counts from 0 to 31.
fn wideShiftLeft(x: Wide, count: i32) -> Wide {
  let bits = u32(count);
  return Wide(x.x << bits, (x.y << bits) | ((x.x >> 1u) >> (31u - bits)));
}

fn wideAdd(x: Wide, y: Wide) -> Wide {
  let low = x.x + y.x;
  return Wide(low, x.y + y.y + u32(low < x.x));
}

fn wideNegateIf(x: Wide, negative: bool) -> Wide {
  return select(x, wideAdd(~x, Wide(1u, 0u)), negative);
}

fn wideMultiply(x: u32, y: u32) -> Wide {
  let low = (x & 0xffffu) * (y & 0xffffu);
  let middle = (x >> 16u) * (y & 0xffffu) + (low >> 16u);
  let other = (x & 0xffffu) * (y >> 16u) + (middle & 0xffffu);
  return Wide(x * y, (x >> 16u) * (y >> 16u) + (middle >> 16u) + (other >> 16u));
}

struct WideNormalised { sig: Wide, shift: i32 }

fn wideNormalise(x: Wide) -> WideNormalised {
  let isShort = x.y == 0u;
  let moved = select(x, Wide(0u, x.x), isShort);
  let shift = leadingZeros(moved.y);
  return WideNormalised(wideShiftLeft(moved, shift), shift + select(0, 32, isShort));
}
