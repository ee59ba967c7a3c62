// The scales of the `edges` ensemble: `drawScales` of src/data/sampling/edges.ts, by the plan of edges.ts.
import { bitMask, byte, clamp, Field, pick, plan, splat } from './edges';
import { scaling, UE8M0, WORDS_BYTES } from './layout';

/** Eight of ue8m0, then eight of ue4m3. */
const SPECIAL_SCALES = memory.data<u8>(
  [0xff, 0xff, 0x00, 0x00, 0x00, 0x01, 0xfe, 0xfe, 0x7f, 0xff, 0x00, 0x80, 0x01, 0x07, 0x84, 0xfe],
  16,
);

// @inline
function scaleOf(field: v128, fraction: v128): v128 {
  if (scaling.name === UE8M0) return field;
  return i32x4.min_s(v128.or(i32x4.shl(field, 3), v128.and(fraction, splat(7))), splat(0x7e));
}

/** Replaces a strip of words by the bytes of a's scales, and puts b's after it. The group begins at slot `first`. */
export function drawEdgeScales(words: usize, first: i32): void {
  const isPower = scaling.name === UE8M0;
  const mostField = splat(isPower ? 254 : 15);
  const specials = v128.load64_zero(SPECIAL_SCALES + (isPower ? 0 : 8));
  for (let toHalf: usize = 0; toHalf < usize(WORDS_BYTES); toHalf += 16) {
    const word = v128.load(words + toHalf);
    const isLead = i32x4.lt_u(i32x4.sub(plan(toHalf, Field.LeadSlot), splat(first)), splat(scaling.group));
    const drop = i32x4.add(
      plan(toHalf, Field.ScaleDropLow),
      pick(byte(word, 2), plan(toHalf, Field.ScaleDropSpan), 8),
    );
    const exp = i32x4.sub(plan(toHalf, Field.ScaleAnchor), v128.andnot(drop, isLead));
    const fields = clamp(i32x4.add(exp, splat(isPower ? 2 * 127 : 2 * 7)), i32x4.shl(mostField, 1));
    const lowA = i32x4.max_s(splat(0), i32x4.sub(fields, mostField));
    const highA = i32x4.min_s(mostField, fields);
    const fieldA = i32x4.add(lowA, pick(byte(word, 3), i32x4.add(i32x4.sub(highA, lowA), splat(1)), 8));
    const scaleA = scaleOf(fieldA, i32x4.shr_u(word, 8));
    const scaleB = scaleOf(i32x4.sub(fields, fieldA), i32x4.shr_u(word, 11));

    const special = byte(i8x16.swizzle(specials, v128.and(i32x4.shr_u(word, 8), splat(7))), 0);
    const isSpecial = i32x4.lt_s(byte(word, 0), plan(toHalf, Field.ScaleSpecialShare));
    v128.store(words + toHalf, v128.bitselect(special, scaleA, v128.andnot(isSpecial, bitMask(word, 14))));
    v128.store(
      words + toHalf,
      v128.bitselect(special, scaleB, v128.and(isSpecial, bitMask(word, 14))),
      WORDS_BYTES,
    );
  }
}
