// The calls of shaders/simd/conversions.ts: numbers to words and back.

export const CONVERSION_CALLS = {};
