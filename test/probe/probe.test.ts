import { describe, expect, it } from 'vitest';
import { formatNames, resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { toHex } from '../../src/arithmetic/formats/words.js';
import { resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { parseRow } from '../../src/data/vector-row.js';
import { parameterNamesFor } from '../../src/jobs/fit/space.js';
import { probe } from '../fit/built-library.mjs';
import { buildDevice } from '../fit/device.js';
import { randomUnit } from '../fit/random-model.js';
import { scratch, tcemu } from '../support/cli.js';

const findingOf = (report, feature) => report.findings.find((finding) => finding.feature === feature);

describe('probe', () => {
  it.each([
    ['v100', 'fp16', 3, ['minExponent']],
    ['a100', 'bf16', 4, []],
    ['h100', 'tf32', 4, []],
    ['l40s', 'e4m3', 4, ['minExponent']],
  ])('finds every feature of %s on %s', async (model, input, carryBits, undetermined) => {
    const report = await probe({ model, in: input });
    const { kind: _, widenInputs, ...always } = resolveUnit(model, resolveFormats(input)).model;
    expect(report.parameters).toEqual(input === 'e4m3' ? { ...always, widenInputs } : always);
    expect(report.undetermined).toEqual(undetermined);
    expect(findingOf(report, 'normalisation').value).toBe('once a block');
    expect(findingOf(report, 'carryBits').value).toBe(carryBits);
  });

  it('shows the widening of mixed fp8 through mma.sync', async () => {
    const report = await probe({ model: 'h100/mma.sync', in: 'e4m3,e5m2' });
    expect(findingOf(report, 'widenInputs')).toMatchObject({
      value: true,
      against: 'widenInputs=false',
      vector: { d: '42800001' },
      other: '42800000',
    });
  });

  it('sees normalisation after each addition', async () => {
    const report = await probe({ model: 'v100/li2024', in: 'fp16' });
    expect(findingOf(report, 'normalisation')).toMatchObject({
      value: 'each addition',
      against: 'once a block',
    });
  });

  it('says undetermined where narrow inputs hide a feature', async () => {
    const report = await probe({ model: 'custom,addC=late,blockSize=7', in: 'e2m1' });
    expect(report.undetermined).toEqual(expect.arrayContaining(['extraBits', 'alignRounding', 'products']));
    expect(report.parameters).toMatchObject({ blockSize: 7, addC: 'late', extraBits: null });
  });

  it.each(Array.from({ length: 8 }, (_, i) => i))(
    'reports no wrong value for random model %i',
    async (index) => {
      const unit = randomUnit(12, index);
      const report = await probe({ model: unit.name, ...formatNames(unit.formats) });
      for (const name of parameterNamesFor(unit.formats)) {
        const { value, vector, other } = findingOf(report, name);
        expect(report.parameters[name]).toBe(value);
        if (report.undetermined.includes(name)) {
          expect(value).toBeNull();
          expect(report.candidates[name]).toContain(unit.model[name]);
          continue;
        }
        expect(value, `${name} of ${unit.name}`).toBe(unit.model[name]);
        expect(toHex(unit.formats.out, evaluateBatch(unit, parseRow(vector).inputs)[0])).toBe(vector.d);
        expect(other).not.toBe(vector.d);
      }
    },
  );

  it('gives the rounding of an fp64 unit', async () => {
    const report = await probe({ model: 'h100,rounding=ru', in: 'fp64' });
    expect(report).toMatchObject({ base: 'fma', parameters: { rounding: 'ru', blockSize: null } });
    expect(report.findings.map(({ feature }) => feature)).toEqual(['rounding']);
  });

  it('prints each finding of a device with its vector, despite a small quirk', async () => {
    const device = buildDevice(scratch())(resolveUnit('a100', resolveFormats('fp16')), 'otherNaN');
    const { status, stdout } = await tcemu(['probe', '--device', device, '--in', 'fp16']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/blockSize: 8\n +c = .*p9 = .*\n +gives .*blockSize=9 would give/);
    expect(stdout).toMatch(/unexplained[\s\S]*7fc00000/);
  });

  it('claims nothing about a device far from every model', async () => {
    const report = await probe({ device: "awk '{ print $1 }'", in: 'fp16' });
    expect(report.undetermined).toEqual(parameterNamesFor(resolveFormats('fp16')));
    expect(report.findings.filter(({ value }) => value !== null)).toEqual([]);
  });
});
