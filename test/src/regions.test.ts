import fc from 'fast-check';
import { expect, it } from 'vitest';
import { regionsOf, tileShape } from '../../src/data/matrix/regions.js';

it('covers every element once, within the limits', () => {
  const upTo = (max) => fc.integer({ min: 1, max });
  const limits = fc.record({ area: upTo(5000), side: upTo(100), slots: upTo(40) });
  const covers = fc.property(upTo(130), upTo(130), limits, (rows, cols, limit) => {
    const visits = new Uint8Array(rows * cols);
    for (const region of regionsOf({ rows, cols }, tileShape({ rows, cols }, limit))) {
      if (region.rows * region.cols > limit.area || Math.max(region.rows, region.cols) > limit.side)
        return false;
      if (region.rows < 1 || region.top + region.rows > rows || region.left + region.cols > cols)
        return false;
      for (let i = 0; i < region.rows; i++) {
        for (let j = 0; j < region.cols; j++) visits[(region.top + i) * cols + region.left + j]++;
      }
    }
    return visits.every((count) => count === 1);
  });
  fc.assert(covers, { seed: 1, numRuns: 500 });
});

it('gives each slot a tile of a small D, and keeps the tiles of a large one whole', () => {
  const limits = { area: 2 ** 16, side: 4096, slots: 4 };
  const small = { rows: 10, cols: 10 };
  expect([...regionsOf(small, tileShape(small, limits))].map(({ rows }) => rows)).toEqual([3, 2, 3, 2]);
  expect(tileShape({ rows: 4096, cols: 4096 }, limits)).toEqual({ rows: 256, cols: 256 });
});
