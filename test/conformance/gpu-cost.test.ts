// The benchmark's count of executed instructions.
import { expect, test } from 'vitest';
import { countExecuted } from '../../bench/gpu-cost/count.js';

// One instruction; a loop of six, with a branch around two more and a loop of two; and one more.
const LISTING = `BB0:
\tv_mov_b32
BB1:
\ts_cbranch_scc0 BB5
\tv_add_u32
\ts_cbranch_execz BB4
\tv_mov_b32
BB2:
\tv_add_u32
\ts_cbranch_scc1 BB2
\tv_mov_b32
BB4:
\tv_add_u32
\tv_add_u32
\ts_branch BB1
BB5:
\ts_endpgm`;

test('loops count by their trips', () => {
  expect(countExecuted(LISTING, [10, 3])).toBe(2 + 10 * (6 + 2 + 3 * 2));
});

test('the branch around a loop of no trips is left out', () => {
  expect(countExecuted(LISTING, [10, 0])).toBe(2 + 10 * 6);
});

test('every loop needs its trips', () => {
  expect(() => countExecuted(LISTING, [10])).toThrow('instructions 1-11, 5-7');
});
