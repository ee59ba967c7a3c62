import { JUMP_REACH, jumpTerms } from './mt19937-jump.js';

const SIZE = 624;
const MIDDLE = 397;
/** Twisting through this many words takes about as long as a jump. */
const JUMP_WORDS = 2 ** 21;

/** The Mersenne Twister (Matsumoto and Nishimura, 1998), seeded as std::mt19937 is. */
export class Mt19937 {
  private readonly state = new Int32Array(SIZE);
  private position = SIZE;

  constructor(seed: number) {
    const { state } = this;
    state[0] = seed;
    for (let i = 1; i < SIZE; i++) state[i] = Math.imul(1812433253, state[i - 1] ^ (state[i - 1] >>> 30)) + i;
  }

  private twist(): void {
    const { state } = this;
    for (let i = 0; i < SIZE; i++) {
      const joined = (state[i] & 0x80000000) | (state[i + 1 < SIZE ? i + 1 : 0] & 0x7fffffff);
      const far = state[i + MIDDLE < SIZE ? i + MIDDLE : i + MIDDLE - SIZE];
      state[i] = far ^ (joined >>> 1) ^ (-(joined & 1) & 0x9908b0df);
    }
    this.position = 0;
  }

  /** An unsigned 32-bit word. */
  next(): number {
    if (this.position === SIZE) this.twist();
    let word = this.state[this.position++];
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return (word ^ (word >>> 18)) >>> 0;
  }

  /** Moves the state on, and keeps the position in it. That is never 0, so the low bits of word 0 do not matter. */
  private jump(words: bigint): void {
    const { state, position } = this;
    const ahead = new Int32Array(SIZE * Math.ceil(JUMP_REACH / SIZE + 1));
    for (let at = 0; at < ahead.length; at += SIZE) {
      ahead.set(state, at);
      this.twist();
    }
    const terms = Int32Array.from(jumpTerms(words));
    // Four words at a time, so that they share the look-up of each term.
    for (let i = 0; i < SIZE; i += 4) {
      let [w0, w1, w2, w3] = [0, 0, 0, 0];
      for (let term = 0; term < terms.length; term++) {
        const at = terms[term] + i;
        w0 ^= ahead[at];
        w1 ^= ahead[at + 1];
        w2 ^= ahead[at + 2];
        w3 ^= ahead[at + 3];
      }
      state.set([w0, w1, w2, w3], i);
    }
    this.position = position;
  }

  /** The state's words, then the position of the next one: all that a kernel needs to go on from here. */
  snapshot(): Int32Array {
    return Int32Array.of(...this.state, this.position);
  }

  /** Passes over `count` runs of `length` words. Their product may be beyond 2^53. */
  skip(count: number, length = 1): void {
    if (count * length >= JUMP_WORDS) {
      this.jump(BigInt(count) * BigInt(length));
      return;
    }
    let position = this.position + count * length;
    for (; position > SIZE; position -= SIZE) this.twist();
    this.position = position;
  }

  /** A 53-bit number in [0, 1), as MATLAB's rand and NumPy's RandomState give. */
  nextDouble(): number {
    return ((this.next() >>> 5) * 67108864 + (this.next() >>> 6)) / 9007199254740992;
  }

  /** std::uniform_real_distribution<float>(-bound, bound) of libstdc++, every operation rounded to float. */
  nextFloat(bound: number): number {
    const unit = Math.min(Math.fround(this.next()) / 4294967296, 1 - 1 / 16777216);
    return Math.fround(Math.fround(unit * Math.fround(2 * bound)) - bound);
  }
}
