// What the host writes into memory. The fields are in the order of host/engines/packing.ts.

export const RZ = 0;
export const RNE = 1;
export const RU = 2;
export const RD = 3;

export const BLOCK = 0;
export const FMA = 1;

export const UNIFORM = 0;
export const NORMAL = 1;
export const BITS = 2;

@unmanaged
export class Format {
  width: i32;
  exponentBits: i32;
  fractionBits: i32;
  padBits: i32;
  minExp: i32;
  maxExp: i32;
  maxCode: i32;
  infCode: i32;
  nanCode: i32;
}

@unmanaged
export class Model {
  kind: i32;
  blockSize: i32;
  stepLength: i32;
  keptBits: i32;
  rounding: i32;
  alignRounding: i32;
  normalises: i32;
  minExponent: i32;
  addsCLate: i32;
  interleaves: i32;
  flushesInputs: i32;
  flushesOutputs: i32;
  widensInputs: i32;
}

@unmanaged
export class Scale {
  sig: u32;
  exp: i32;
  dropBits: i32;
}

@unmanaged
export class Sampling {
  distribution: i32;
  k: i32;
  seedLow: u32;
  seedHigh: u32;
  recipeCount: i32;
  /** The normal table, or the recipes. */
  table: usize;
  a: Scale;
  b: Scale;
  c: Scale;
}

/** The formats of a, b and the output, one after another. */
export const FORMATS = memory.data(3 * offsetof<Format>(), 16);
export const formatA = changetype<Format>(FORMATS);
export const formatB = changetype<Format>(FORMATS + offsetof<Format>());
export const formatOut = changetype<Format>(FORMATS + 2 * offsetof<Format>());

// A strip is 8 lanes: 8 samples, or 8 rows or columns of a matrix. Each place along k has one slot in it:
//
//   | 8 values, f64 | 8 exponents, i16 |
//
// binary64 holds every operand, product and aligned sum exactly, far from its own overflow and underflow, and
// carries Inf and NaN by the hardware's rules. So there is no slow path for special or extreme inputs.
export const LANES = 8;
export const SLOT_BYTES = 80;
export const EXPONENTS = 64;
/** A slot of block-f32.ts: 8 products, then the 2^e of each, all f32. */
export const FLOAT_SLOT_BYTES = 64;
/** A strip of running sums has values alone. */
export const SUMS_BYTES = 64;
/** A strip of 32-bit words. */
export const WORDS_BYTES = 32;

/** The exponent of a zero. Two of them still add within an i16. */
export const ZERO_EXP: i16 = -16000;
