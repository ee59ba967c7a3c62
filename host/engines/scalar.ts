import { evaluateBatch, multiplyTile } from '../../src/arithmetic/reference/bulk.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { tallyResults } from '../../src/data/tally/tally.js';
import type { Engine } from './engine.js';

export const scalarEngine: Engine = {
  name: 'scalar',
  description: 'the TypeScript reference, on one thread',
  slots: 1,
  evaluate: async (unit, batch) => evaluateBatch(unit, batch),
  multiply: async (unit, tile) => multiplyTile(unit, tile),
  async tally({ units, sampling }, range) {
    const batch = createSampler(sampling)(range);
    const results = units.map((unit) => evaluateBatch(unit, batch));
    return tallyResults(sampling.formats.out, range.start, results);
  },
  close: () => undefined,
};
