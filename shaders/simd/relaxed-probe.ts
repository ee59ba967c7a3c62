// A module of its own, which the host tries before it takes the build with Relaxed SIMD. It is run and not only
// validated, because drafts of that proposal had other opcodes, and another order of operands.
import { addExactProduct32, addExactProduct64, truncateInRange } from './relaxed';

/** trunc(x·y + z), by way of each instruction. */
export function probe(x: f32, y: f32, z: f32): i32 {
  const narrow = addExactProduct32(f32x4.splat(x), f32x4.splat(y), f32x4.splat(0));
  const wide = addExactProduct64(f64x2.promote_low_f32x4(narrow), f64x2.splat(1), f64x2.splat(z));
  return i32x4.extract_lane(truncateInRange(f32x4.demote_f64x2_zero(wide)), 0);
}
