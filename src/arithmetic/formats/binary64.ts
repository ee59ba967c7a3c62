// Exact access to JavaScript numbers. `**` and Math.log2 are only approximate by specification.

const view = new DataView(new ArrayBuffer(8));

const POWERS = new Float64Array(1074 + 1024);
for (let i = 0, power = Number.MIN_VALUE; i < POWERS.length; i++, power *= 2) POWERS[i] = power;

/** 2^exp, for exp from -1074 to 1023. */
export function powerOfTwo(exp: number): number {
  return POWERS[exp + 1074];
}

/** floor(log2 |value|) of a normal number; -1023 for zero and subnormals, 1024 for Inf and NaN. */
export function exponentOf(value: number): number {
  view.setFloat64(0, value, true);
  return ((view.getInt32(4, true) >>> 20) & 0x7ff) - 1023;
}

/** True for -0 too. */
export function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}

export function bitsOf(value: number): bigint {
  view.setFloat64(0, value, true);
  return view.getBigUint64(0, true);
}

export function numberOf(bits: bigint): number {
  view.setBigUint64(0, bits, true);
  return view.getFloat64(0, true);
}
