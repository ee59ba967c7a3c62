// Seeded products with random units and schedules, for the tests and the benchmark of match.
import { Mt19937 } from '../../src/data/sampling/mt19937.js';

export function normalMatrix(rows: number, cols: number, seed: number, scale = 1) {
  const random = new Mt19937(seed);
  const draw = () => random.nextDouble() + random.nextDouble() + random.nextDouble() - 1.5;
  return { rows, cols, data: new Float32Array(rows * cols).map(() => 2 * scale * draw()) };
}

const UNITS = [
  ['fp16', 'v100 t4 a100 h100', 'fp32 fp16 fp16'],
  ['bf16', 'a100 l40s h100 b200', 'fp32 bf16 bf16'],
  ['tf32', 'a100 h100 h100/wmma', 'fp32'],
  ['e4m3', 'l40s h100 h100/mma.sync b200', 'fp32 bf16 fp16 e4m3'],
  ['e5m2,e4m3', 'l40s h100 rtxpro6000', 'fp32 bf16 e5m2'],
];

/** `told` is what a user knows. With `isOdd`, the schedule lies outside the space that match searches. */
export function randomProduct(seed: number, { maxK = 8192, isOdd = false, side = 48 } = {}) {
  const random = new Mt19937(seed);
  const below = (count: number) => Math.floor(random.nextDouble() * count);
  const any = <Item>(items: readonly Item[]) => items[below(items.length)];
  const [input, models, stores] = any(UNITS);
  const store = any(stores.split(' '));
  const k = any([maxK, 64 * (1 + below(maxK / 64)), 1 + below(maxK)]);
  const [m, n] = [8 + below(side), 8 + below(side)];
  const slices = any([1, 1, 1, 2, 4]);
  const splitLayout = any(['contiguous', 'contiguous', 'interleaved']);
  const tiles = slices > 1 || splitLayout === 'interleaved' ? [32, 64, 128] : [1, 16, 32, 64, 128, 256];
  const schedule = {
    model: any(models.split(' ')),
    store,
    inputRounding: any(['rne', 'rne', 'rna', 'rz']),
    promote: isOdd ? any([undefined, 48, 200]) : any([undefined, undefined, 128, 128, 32, 64, 256]),
    splitK: isOdd ? 33 + below(28) : any([1, 1 + below(24), 1 + below(24), 1 + below(24)]),
    kTile: isOdd ? any([4, 12, 20]) : any(tiles),
    splitLayout,
    slices,
    reduce: store[0] === 'e' ? any(['fp32', 'pairwise']) : any(['fp32', 'serial', 'partials', 'pairwise']),
  };
  const scales = input[0] === 'e' && {
    scaleA: 0.02 + random.nextDouble() / 4,
    scaleB: 0.05 + random.nextDouble() / 4,
    ...(store[0] === 'e' && { scaleD: 0.5 + random.nextDouble() }),
  };
  const told = { in: input, ...scales, ...(below(4) === 0 && { c: normalMatrix(any([1, m]), n, seed + 3) }) };
  const epilogue = below(2) === 0;
  return {
    a: normalMatrix(m, k, seed + 1),
    b: normalMatrix(k, n, seed + 2),
    told,
    schedule: { ...schedule, epilogue },
  };
}
