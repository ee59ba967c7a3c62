// Block scales, four at a time: src/arithmetic/formats/scale.ts. A scaled word has its scale's byte above its element.
import {
  EXPONENTS,
  Format,
  formatOut,
  SLOT_BYTES,
  scaling,
  UE8M0,
  UNSCALED,
  WORDS_BYTES,
  ZERO_EXP,
} from './layout';

// @inline
export function isScaled(format: Format): bool {
  return scaling.name !== UNSCALED && format !== formatOut;
}

// @inline
export function scaleBytes(words: v128): v128 {
  return i32x4.shr_u(words, 8);
}

// @inline
export function scaledWords(elements: v128, bytes: v128): v128 {
  return v128.or(elements, i32x4.shl(bytes, 8));
}

/** The exponent field of a ue4m3, and 1 for a subnormal one. */
// @inline
function fieldsOf(codes: v128): v128 {
  return i32x4.max_s(i32x4.shr_u(codes, 3), i32x4.splat(1));
}

/** The upper word of each scale's f64, whose lower word is zero. All ones are a NaN. */
// @inline
export function decodeScales(bytes: v128): v128 {
  if (scaling.name === UE8M0)
    return v128.or(
      i32x4.shl(i32x4.add(bytes, i32x4.splat(1023 - 127)), 20),
      i32x4.eq(bytes, i32x4.splat(0xff)),
    );
  const codes = v128.and(bytes, i32x4.splat(0x7f));
  const fields = fieldsOf(codes);
  const sigs = f32x4.convert_i32x4_s(i32x4.add(i32x4.sub(codes, i32x4.shl(fields, 3)), i32x4.splat(8)));
  const uppers = i32x4.add(
    i32x4.shr_u(sigs, 3),
    i32x4.shl(i32x4.add(fields, i32x4.splat(1023 - 127 - 10)), 20),
  );
  return v128.or(v128.andnot(uppers, i32x4.eq(codes, i32x4.splat(0))), i32x4.eq(codes, i32x4.splat(0x7f)));
}

/** From `decodeScales` to the values of the first two lanes. */
// @inline
export function firstScales(uppers: v128): v128 {
  return v128.shuffle<u32>(i32x4.splat(0), uppers, 0, 4, 1, 5);
}

// @inline
export function lastScales(uppers: v128): v128 {
  return v128.shuffle<u32>(i32x4.splat(0), uppers, 2, 6, 3, 7);
}

/** The `e` of each scale m·2^e, and ZERO_EXP for a zero. */
// @inline
export function scaleExponents(bytes: v128): v128 {
  if (scaling.name === UE8M0) return i32x4.sub(bytes, i32x4.splat(127));
  const codes = v128.and(bytes, i32x4.splat(0x7f));
  const exps = i32x4.sub(fieldsOf(codes), i32x4.splat(7));
  return v128.bitselect(i32x4.splat(ZERO_EXP), exps, i32x4.eq(codes, i32x4.splat(0)));
}

// @inline
function scaleFour(bytes: v128, values: usize): v128 {
  const uppers = decodeScales(bytes);
  v128.store(values, f64x2.mul(v128.load(values), firstScales(uppers)));
  v128.store(values, f64x2.mul(v128.load(values, 16), lastScales(uppers)), 16);
  return scaleExponents(bytes);
}

/** Multiplies finished slots by the scale of each one's own word, and adds its exponent. */
export function applyScales(words: usize, count: i32, slots: usize): void {
  let from = words;
  let at = slots;
  const end = slots + count * SLOT_BYTES;
  do {
    const low = scaleFour(scaleBytes(v128.load(from)), at);
    const exps = i16x8.narrow_i32x4_s(low, scaleFour(scaleBytes(v128.load(from, 16)), at + 32));
    v128.store(at, i16x8.add_sat_s(v128.load(at, EXPONENTS), exps), EXPONENTS);
    from += WORDS_BYTES;
    at += SLOT_BYTES;
  } while (at < end);
}
