// How a sweep sizes its batches, on a make-believe engine and clock.
import { afterEach, expect, test, vi } from 'vitest';
import { runBatches } from '../../host/jobs/sweep/batches.js';
import { resolveSweep } from '../../host/jobs/sweep/resolve.js';

afterEach(() => vi.restoreAllMocks());

/** The size of a late batch, where any number of samples up to `lanes` takes `latencyMs`. */
async function settledSize(name, lanes, latencyMs) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const { job, range } = resolveSweep({ model: 'h100', in: 'fp16', k: 2 ** 17, samples: 1e12 });
  const tallier = {
    maxCount: () => Infinity,
    recheck: () => undefined,
    async tally(part) {
      now += latencyMs * Math.ceil(part.count / lanes);
      return { range: part };
    },
  };
  const sizes = [];
  for await (const batch of runBatches({ name, slots: 1 }, job, tallier, range)) {
    if (sizes.push(batch.range.count) === 40) break;
  }
  return Math.max(...sizes.slice(-4));
}

test('a GPU is filled even if one sample takes longer than a batch should', async () => {
  const size = await settledSize('webgpu', 20_000, 400);
  expect(size).toBeGreaterThanOrEqual(20_000);
  expect(size).toBeLessThanOrEqual(4 * 20_000);
});

test('on the CPU such samples go one at a time, so that a sweep stops promptly', async () => {
  expect(await settledSize('wasm', 1, 400)).toBe(1);
});
