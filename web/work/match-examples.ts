// The matrices of Match's examples: Gaussian inputs from a seed, and a D that is emulated.
import { fromBits, gemm, InputError, type Matrix, sample, type VectorRow } from 'tcemu';
import { EXAMPLE_FORMAT, MATCH_EXAMPLES, type MatchExample } from '../kit/match-examples.js';

const [M, N, K] = [64, 96, 360];
const TILE = 32;
const WHOLE_TILES_OF_K = 320;

function tabulate(
  rows: number,
  cols: number,
  at: (row: number, col: number) => number,
): Matrix<Float32Array> {
  const data = Float32Array.from({ length: rows * cols }, (_, i) => at(Math.floor(i / cols), i % cols));
  return { rows, cols, data };
}

type Factors = (depth?: number, kAt?: (step: number) => number) => [a: Matrix, b: Matrix];

/** Gives A and B, or those of a walk along k that takes `depth` steps. */
async function drawFactors(seed: number | undefined): Promise<Factors> {
  const options = { model: 'h100', in: EXAMPLE_FORMAT, ensemble: 'normal', samples: N, k: K, seed };
  const rows: VectorRow[] = [];
  for await (const row of sample(options)) rows.push(row);
  const values = (words: readonly string[]) =>
    fromBits(
      Uint16Array.from(words, (word) => Number.parseInt(word, 16)),
      EXAMPLE_FORMAT,
    );
  const [a, b] = [rows.map((row) => values(row.a)), rows.map((row) => values(row.b))];
  return (depth = K, kAt = (step) => step) => [
    tabulate(M, depth, (row, step) => a[row][kAt(step)]),
    tabulate(depth, N, (step, col) => b[col][kAt(step)]),
  ];
}

const PLAIN = { in: EXAMPLE_FORMAT, reference: 'none' };

const RESULTS: Record<MatchExample, (factors: Factors) => Promise<Matrix>> = {
  split: (factors) => gemm(...factors(), { ...PLAIN, model: 'h100', like: 'cublas', splitK: 3 }),
  async bug(factors) {
    const options = { ...PLAIN, model: 'a100' };
    const [right, short] = [
      await gemm(...factors(), options),
      await gemm(...factors(WHOLE_TILES_OF_K), options),
    ];
    return tabulate(
      M,
      N,
      (row, col) => (row >= M - TILE && col >= N - TILE ? short : right).data[row * N + col],
    );
  },
  order: (factors) => gemm(...factors(K, (step) => K - 1 - step), { ...PLAIN, model: 'h100' }),
};

export async function exampleMatrices(
  name: string,
  seed: number | undefined,
): Promise<Record<'A' | 'B' | 'D', Matrix>> {
  if (!Object.hasOwn(MATCH_EXAMPLES, name)) {
    const names = Object.keys(MATCH_EXAMPLES).join(', ');
    throw new InputError(`There is no example ${JSON.stringify(name.slice(0, 40))}. Choose from ${names}.`);
  }
  const factors = await drawFactors(seed);
  const [A, B] = factors();
  return { A, B, D: await RESULTS[name as MatchExample](factors) };
}
