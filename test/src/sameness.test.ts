import { expect, test } from 'vitest';
import { hunt } from '../../host/index.js';
import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { customUnit } from '../../src/arithmetic/models/resolve.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { proofOfSameness } from '../../src/jobs/hunt/sameness.js';
import { tcemu } from '../support/cli.js';
import { firstDifference, hardBatch, label, randomUnits } from '../support/units.js';

test.each([
  ['h100', 'b200', 'bf16', 'fp32', 'the same parameters'],
  ['rtx3090', 'a100', 'tf32', 'fp32', 'the same parameters'],
  ['t4', 'a100', 'fp16', 'fp32', 'only in minExponent'],
  ['h100,minExponent=-23', 'h100,minExponent=none', 'fp16', 'fp16', 'only in minExponent'],
  ['h100,minExponent=-124', 'h100', 'fp16', 'fp32', 'only in minExponent'],
  ['h100/mma.sync', 'h100/mma.sync,widenInputs=false', 'e4m3', 'fp32', 'only in widenInputs'],
  ['a100', 'fma', 'fp64', 'fp64', 'fused multiply-adds'],
])('%s and %s are provably the same in %s to %s', async (model, against, input, out, reason) => {
  expect(await hunt({ model, against, in: input, out })).toMatchObject({
    found: false,
    samples: 0,
    proof: expect.stringContaining(reason),
  });
});

test.each([
  ['h100,minExponent=-22', 'h100,minExponent=none', 'fp16', 'fp16'],
  ['h100,minExponent=-123', 'h100', 'fp16', 'fp32'],
  ['h100', 'h100,minExponent=none', 'bf16', 'fp32'],
  ['l40s', 'l40s,widenInputs=true', 'e4m3', 'fp32'],
  ['fma', 'exact', 'fp16', 'fp32'],
])('%s and %s, just past a proof, differ in %s to %s', async (model, against, input, out) => {
  expect(await hunt({ model, against, in: input, out })).toMatchObject({ found: true, proof: null });
});

test('the highest floor, and the widening, that are proved idle change no result of a random model', async () => {
  let proofs = 0;
  for (const { model, formats } of randomUnits(120, 5)) {
    const unit = customUnit({ ...model, minExponent: null }, formats);
    const moved = (change) => customUnit({ ...unit.model, ...change }, formats);
    const floors = Array.from({ length: 400 }, (_, i) => moved({ minExponent: 100 - i }));
    const isProved = (other) => proofOfSameness(unit, other) !== undefined;
    const others = [floors.find(isProved), ...[moved({ widenInputs: !model.widenInputs })].filter(isProved)];
    const batch = hardBatch(formats, 6, 200, 1);
    const expected = evaluateBatch(unit, batch);
    for (const other of others) {
      const where = `${label(other)} ${formatNames(formats).in}`;
      expect(firstDifference(batch, evaluateBatch(other, batch), expected), where).toBeUndefined();
      proofs++;
    }
  }
  expect(proofs).toBeGreaterThan(150);
});

test('the command says so', async () => {
  expect((await tcemu('hunt --model h100 --against b200 --in bf16')).stdout).toBe(
    'h100 and b200 are provably the same (bf16 in, fp32 out), so 0 samples were needed.\nThey have the same parameters.\n',
  );
});
