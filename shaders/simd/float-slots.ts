// Lets one of AMD's models share the draws of block-f32.ts, so that the models beside it keep that faster way.
// A strip at a time, its float slots become ordinary ones. The signs of zeros are lost, which no such model can tell.
import { productExp } from './block-f32';
import { powerOfTwo, storeScaled } from './lanes';
import {
  EXPONENTS,
  FLOAT_SLOT_BYTES,
  Model,
  Sampling,
  SLOT_BYTES,
  SUMS_BYTES,
  WORDS_BYTES,
  ZERO_EXP,
} from './layout';
import { runModel } from './model';
import { CHUNK_LENGTH } from './random';

const SLOTS = memory.data(CHUNK_LENGTH * SLOT_BYTES, 16);

/** From `strips` strips of float slots and of c, to the sums of d. */
export function runOnFloatSlots(
  model: Model,
  sampling: Sampling,
  floatSlots: usize,
  strips: i32,
  c: usize,
  allSums: usize,
): void {
  const unit = f64x2.splat(powerOfTwo(productExp(sampling)));
  const rebias = i16x8.splat(i16(productExp(sampling) - 127));
  const end = SLOTS + sampling.k * SLOT_BYTES;
  let from = floatSlots;
  for (let strip = 0; strip < strips; strip++) {
    let to = SLOTS;
    do {
      v128.store(to, f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(from)), unit));
      v128.store(to, f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(from, 8)), unit), 16);
      v128.store(to, f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(from, 16)), unit), 32);
      v128.store(to, f64x2.mul(f64x2.promote_low_f32x4(v128.load64_zero(from, 24)), unit), 48);
      const fields = i16x8.narrow_i32x4_s(
        i32x4.shr_u(v128.load(from, 32), 23),
        i32x4.shr_u(v128.load(from, 48), 23),
      );
      const zeros = v128.and(i16x8.eq(fields, i16x8.splat(0)), i16x8.splat(ZERO_EXP));
      v128.store(to, i16x8.add(i16x8.add(fields, rebias), zeros), EXPONENTS);
      from += FLOAT_SLOT_BYTES;
      to += SLOT_BYTES;
    } while (to < end);
    const sums = allSums + strip * SUMS_BYTES;
    storeScaled(v128.load(c + strip * WORDS_BYTES), unit, sums);
    storeScaled(v128.load(c + strip * WORDS_BYTES, 16), unit, sums + 32);
    runModel(model, SLOTS, 1, sampling.k, 0, 0, sums);
  }
}
