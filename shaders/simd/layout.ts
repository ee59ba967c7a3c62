// The data that the kernels share: the records that the host writes into memory, whose fields are in the order of
// host/engines/packing.ts, and below them the strips that all the arithmetic works on.
// Rounding modes. Alignment has a fifth, sticky.
export const RZ = 0;
export const RNE = 1;
export const RU = 2;
export const RD = 3;

// Kinds of model.
export const BLOCK = 0;
export const FMA = 1;
export const EXACT = 2;
export const FP4 = 3;
// AMD's kinds come last.
export const FUSED = 4;
export const TREE = 5;
export const STAGED = 6;

// Groupings of a staged model. The third is runs of 8.
export const ONE_GROUP = 0;
export const PARITY = 1;

/** The fp4 unit sums so many products into one term. */
export const SUM_LENGTH = 16;

// Formats of block scales. The third is ue4m3.
export const UNSCALED = 0;
export const UE8M0 = 1;

// Distributions. The fourth is edges.
export const UNIFORM = 0;
export const NORMAL = 1;
export const BITS = 2;

/** The reference's Format, and three codes. A code is a word without its sign and padding. */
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

/** The reference's Model as integers, with 0 and 1 for false and true. `keptBits` is F. */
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
  // These two are added by host/engines/wasm/models.ts.
  grouping: i32;
  nanWord: i32;
}

// @inline
export function isCdna(model: Model): bool {
  return model.kind >= FUSED;
}

/** Only the fnuz formats have a bias of 2^(exponentBits-1). They have no -0, and its word is their NaN. */
// @inline
export function isFnuz(format: Format): bool {
  return format.minExp === 1 - (1 << (format.exponentBits - 1));
}

/** How a random word becomes a value of a, b or c: `UniformScale` in src/data/sampling/draw.ts. */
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

/** The block scales of a and b. */
@unmanaged
export class Scaling {
  name: i32;
  group: i32;
}

/** The formats of a, b and the output, one after another, and then the scaling. */
export const FORMATS = memory.data(3 * offsetof<Format>() + offsetof<Scaling>(), 16);
export const formatA = changetype<Format>(FORMATS);
export const formatB = changetype<Format>(FORMATS + offsetof<Format>());
export const formatOut = changetype<Format>(FORMATS + 2 * offsetof<Format>());
export const scaling = changetype<Scaling>(FORMATS + 3 * offsetof<Format>());

// Eight inner products are worked on at once. Each is a lane: a sample, or a row or column of a matrix. The data of
// 8 lanes is a strip. A strip of operands or products has k slots, one for each place along k, and a slot is:
//
//   | 8 values, f64 | 8 exponents, i16 |
//
// A vector holds 2 of the values, or all 8 exponents, or 4 words. A half is the 4 lanes of one vector of words.
// An exponent is the one that alignment goes by, which for a product is ea+eb and not that of its value.
//
// binary64 holds every operand, product and aligned sum exactly, far from its own overflow and underflow, and
// carries Inf and NaN by the hardware's rules. So there is no slow path for special or extreme inputs.
export const LANES = 8;
export const SLOT_BYTES = 80;
/** Where a slot's exponents begin. */
export const EXPONENTS = 64;
/** A slot of block-f32.ts: 8 products, then the 2^e of each, all f32. */
export const FLOAT_SLOT_BYTES = 64;
/** A strip of sums is 8 values with no exponents: c at first, then the running result, and at last d. */
export const SUMS_BYTES = 64;
/** A strip of 32-bit words. */
export const WORDS_BYTES = 32;

/** The exponent of a zero. Two of them still add within an i16. */
export const ZERO_EXP: i16 = -16000;
