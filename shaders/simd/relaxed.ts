// Relaxed SIMD. The kernels are built with and without it, and the host runs the build that its runtime takes. These
// instructions may differ between machines, but only on inputs that each helper's comment rules out.

/** A constant of the build, so the branch that is not taken leaves no code. */
export const RELAXED: bool = ASC_FEATURE_RELAXED_SIMD;

/** x·y + z. The product must be exact, so that it makes no difference whether it is fused. */
// @inline
export function addExactProduct32(x: v128, y: v128, z: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f32x4.relaxed_madd(x, y, z);
  return f32x4.add(f32x4.mul(x, y), z);
}

/** The same in f64 lanes. */
// @inline
export function addExactProduct64(x: v128, y: v128, z: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(x, y, z);
  return f64x2.add(f64x2.mul(x, y), z);
}

/** f32 to i32, toward zero. Every lane must be a number below 2^31 in magnitude. */
// @inline
export function truncateInRange(floats: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return i32x4.relaxed_trunc_f32x4_s(floats);
  return i32x4.trunc_sat_f32x4_s(floats);
}
