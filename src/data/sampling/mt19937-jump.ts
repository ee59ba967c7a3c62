// Jumping ahead in the Mersenne Twister. It is linear over GF(2), so the word n places on is the XOR of the words at
// the terms of x^n, taken modulo its characteristic polynomial. A polynomial here is an array of bits, lowest first.

const DEGREE = 19937;

/** The exponents of the characteristic polynomial below x^DEGREE, by Berlekamp and Massey's algorithm. */
const LOWER_TERMS = [
  0, 1189, 1416, 1585, 1643, 1870, 2493, 2773, 3000, 3227, 3454, 3681, 3908, 4135, 4362, 4753, 5661, 6337,
  6569, 7129, 7477, 7525, 7583, 7752, 7979, 8206, 9505, 9901, 9969, 10128, 10693, 10761, 10920, 11089, 11147,
  11157, 11215, 11321, 11374, 11384, 11485, 11611, 11712, 11717, 11838, 11881, 11944, 11997, 12277, 12335,
  12393, 12504, 12509, 12620, 12673, 12731, 12736, 12789, 12905, 12958, 12963, 13137, 13185, 13190, 13243,
  13301, 13412, 13528, 13533, 13639, 13697, 13760, 13813, 13866, 14093, 14151, 14209, 14320, 14325, 14436,
  14547, 14552, 14605, 14721, 14774, 14779, 14953, 15001, 15006, 15059, 15117, 15228, 15344, 15349, 15455,
  15513, 15576, 15629, 15682, 15909, 15967, 16025, 16136, 16141, 16252, 16363, 16368, 16421, 16537, 16590,
  16595, 16817, 16822, 16875, 16933, 17044, 17160, 17271, 17329, 17445, 17498, 17725, 17783, 17841, 17952,
  18068, 18179, 18237, 18406, 18633, 18691, 18860, 19087, 19314,
];

/** A remainder fills whole words, so it can have a few terms more than it needs. */
const WORDS = Math.ceil(DEGREE / 32);

/** Every exponent that `jumpTerms` gives is below this. */
export const JUMP_REACH = 32 * WORDS;

/** 16 bits, moved to the even places of 32. That squares a polynomial. */
function spread(half: number): number {
  let bits = (half | (half << 8)) & 0x00ff00ff;
  bits = (bits | (bits << 4)) & 0x0f0f0f0f;
  bits = (bits | (bits << 2)) & 0x33333333;
  return (bits | (bits << 1)) & 0x55555555;
}

/** Replaces a remainder by that of its square times x^`shift`, where `shift` is 0 or 1. */
function square(bits: Int32Array, shift: number): void {
  for (let i = WORDS - 1; i >= 0; i--) {
    bits[2 * i + 1] = spread(bits[i] >>> 16) << shift;
    bits[2 * i] = spread(bits[i] & 0xffff) << shift;
  }
  for (let i = 2 * WORDS - 1; i >= WORDS; i--) {
    const word = bits[i];
    for (let term = 0; word !== 0 && term < LOWER_TERMS.length; term++) {
      const place = 32 * i - DEGREE + LOWER_TERMS[term];
      bits[place >> 5] ^= word << (place & 31);
      bits[(place >> 5) + 1] ^= (word >>> 1) >>> (31 - (place & 31));
    }
  }
}

/** The places of the words whose XOR is the word at `distance`. */
export function jumpTerms(distance: bigint): number[] {
  const bits = new Int32Array(2 * WORDS);
  bits[0] = 1;
  for (const digit of distance.toString(2)) square(bits, Number(digit));
  const terms: number[] = [];
  for (let place = 0; place < JUMP_REACH; place++)
    if ((bits[place >> 5] >>> (place & 31)) & 1) terms.push(place);
  return terms;
}
