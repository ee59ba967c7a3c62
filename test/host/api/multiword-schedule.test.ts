import { expect, it } from 'vitest';
import { gemm, multiword } from '../../../host/index.js';
import { FORMATS } from '../../../src/arithmetic/formats/format.js';
import { roundTo } from '../../../src/arithmetic/formats/round.js';
import { randomRows } from './gemm-support.js';

const mapRows = (rows, change) => rows.map((row) => row.map(change));
const [a, b] = [randomRows(3, 300, 1), randomRows(300, 4, 2)];

async function pointOf(options) {
  let found = {};
  const onPoint = (point, { data }) => {
    found = { ...point, data: [...data] };
  };
  await multiword({ model: 'a100', in: 'tf32', words: 2, a, b, ...options, onPoint });
  return found;
}

it.each([
  { promote: 8, inputRounding: 'rna' },
  { splitK: 5, kTile: 16, slices: 2, splitLayout: 'interleaved', reduce: 'pairwise', inputRounding: 'rz' },
  { like: 'cutlass', splitK: 2 },
])('3×TF32 is three products with %j', async (schedule) => {
  const round = (value) => roundTo(FORMATS.tf32, value, schedule.inputRounding ?? 'rna');
  const [[highA, lowA], [highB, lowB]] = [a, b].map((rows) => [
    mapRows(rows, round),
    mapRows(rows, (value) => round(value - round(value))),
  ]);
  let c = [[0]];
  for (const pair of [
    [highA, highB],
    [highA, lowB],
    [lowA, highB],
  ])
    c = await gemm(...pair, { model: 'a100', in: 'tf32', ...schedule, c });
  expect((await pointOf(schedule)).data).toEqual([...c.data]);
});

it.each([
  { scaleA: 0.3, scaleB: -7 },
  { scaleA: 0.3, scaleD: 0.9, store: 'e4m3' },
  { scaleA: randomRows(3, 1, 3), scaleB: randomRows(1, 4, 4), store: 'fp16' },
  { splitK: 3, reduce: 'partials', store: 'bf16', scaleA: 0.3 },
])('one word ends as gemm does, and has its error: %j', async (ending) => {
  const options = { model: 'a100', in: 'tf32', inputRounding: 'rne', ...ending };
  const [point, d] = [await pointOf({ ...options, words: 1 }), await gemm(a, b, options)];
  expect([point.data, point.error]).toEqual([[...d.data], d.report.error.normwise]);
});

it('stores once, and only if asked to', async () => {
  const options = { in: 'fp16', like: 'torch', splitK: 2 };
  const [whole, stored] = [await pointOf(options), await pointOf({ ...options, store: 'bf16' })];
  expect(whole.like.schedule).toEqual({ kTile: 64, epilogue: true });
  expect(whole.error).toBeLessThan(1e-7);
  expect(stored.data).toEqual(whole.data.map((value) => roundTo(FORMATS.bf16, value, 'rne')));
});

it("keeps a word's weight out of a narrow format in an epilogue", async () => {
  const options = { model: 'exact', in: 'e4m3', a: [[256, 2 ** -12]], b: [[0], [1]] };
  expect((await pointOf(options)).data).toEqual([0]);
  expect((await pointOf({ ...options, epilogue: true })).data).toEqual([2 ** -12]);
});

it('shows 3×TF32 in one chain to have hundreds of times the squared error that it has with promotion', async () => {
  const given = { a: randomRows(16, 4096, 1), b: randomRows(4096, 16, 2), inputRounding: 'rna' };
  const [chain, promoted] = [await pointOf(given), await pointOf({ ...given, promote: 32 })];
  expect((chain.error / promoted.error) ** 2).toBeGreaterThan(300);
});

it.each([
  [{ split: 'rz', inputRounding: 'rna' }, /both set the rounding/],
  [{ splitK: 2, reduce: 'partials', store: 'e5m2' }, /partial sums as e5m2/],
  [{ a: [a, a] }, /not a stack of 2/],
  [{ scaleA: randomRows(3, 3, 1) }, /no scale for each run/],
  [{ scaleD: 2 }, /fp8 store/],
])('refuses what has no meaning: %#', (options, cause) => expect(pointOf(options)).rejects.toThrow(cause));

it("refuses a schedule for the paper's figures", () =>
  expect(multiword({ paper: true, promote: 8 })).rejects.toThrow(/promote does not go with/));
