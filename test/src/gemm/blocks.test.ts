import fc from 'fast-check';
import { expect, it } from 'vitest';
import { blocksOf, tileShape } from '../../../src/gemm/blocks.js';

it('covers every element once, within the limits', () => {
  const upTo = (max) => fc.integer({ min: 1, max });
  const limits = fc.record({ area: upTo(5000), side: upTo(100), slots: upTo(40) });
  const covers = fc.property(upTo(130), upTo(130), limits, (rows, cols, limit) => {
    const visits = new Uint8Array(rows * cols);
    for (const block of blocksOf({ rows, cols }, tileShape({ rows, cols }, limit))) {
      if (block.rows * block.cols > limit.area || Math.max(block.rows, block.cols) > limit.side) return false;
      if (block.rows < 1 || block.top + block.rows > rows || block.left + block.cols > cols) return false;
      for (let i = 0; i < block.rows; i++) {
        for (let j = 0; j < block.cols; j++) visits[(block.top + i) * cols + block.left + j]++;
      }
    }
    return visits.every((count) => count === 1);
  });
  fc.assert(covers, { seed: 1, numRuns: 500 });
});

it('gives each slot a tile of a small D, and keeps the tiles of a large one whole', () => {
  const limits = { area: 2 ** 16, side: 4096, slots: 4 };
  const small = { rows: 10, cols: 10 };
  expect([...blocksOf(small, tileShape(small, limits))].map(({ rows }) => rows)).toEqual([3, 2, 3, 2]);
  expect(tileShape({ rows: 4096, cols: 4096 }, limits)).toEqual({ rows: 256, cols: 256 });
});
