const SIZE = 624;
const MIDDLE = 397;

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

  skip(words: number): void {
    let position = this.position + words;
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
