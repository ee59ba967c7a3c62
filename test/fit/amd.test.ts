import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { scratch, tcemu, tcemuJson } from '../support/cli.js';
import { dataFolder, needsData } from '../support/needs.js';
import { fit as fitModel, probe, sweep, verifyDevice } from './built-library.mjs';
import { buildDevice } from './device.js';

const deviceFor = (model, input, quirk) =>
  buildDevice(scratch())(resolveUnit(model, resolveFormats(input)), quirk);

describe("fit with AMD's units", () => {
  it.each([
    ['mi100', 'fp16', ['mi100']],
    ['mi250/legacy', 'bf16', ['mi210/legacy', 'mi250/legacy']],
    ['mi355', 'bf16', ['mi300', 'mi355']],
    ['mi355', 'e2m1', ['mi355']],
  ])('names %s on %s, and those that are the same', async (model, input, presets) => {
    const report = await fitModel({ model, in: input, samples: 200 });
    expect(report).toMatchObject({ base: presets[0], model: presets[0], presets, mismatches: 0 });
    expect(report.parameters).toEqual({});
    expect(report.blockModel).toBeUndefined();
  });

  it('saves a file that opens again, from a device with fnuz formats', async () => {
    const [file, input] = [join(scratch(), 'model.json'), 'e4m3fnuz,e5m2fnuz'];
    const device = deviceFor('mi300', input);
    const { stdout } = await tcemu(['fit', '--device', device, '--in', input, '-n', '200', '-o', file]);
    expect(stdout).toMatch(/explains all[\s\S]*Model: mi300\nMatching presets: mi300\n$/);
    const row = await tcemuJson(['sweep', '--model', file, '--against', 'mi300', '--in', input, '-n', '100']);
    expect(row).toMatchObject({ model: 'mi300', comparisons: [{ mismatches: 0 }] });
  });

  it.runIf(needsData()).each([
    ['measured', 'mi300', 'bf16'],
    ['measured', 'mi300', 'e4m3fnuz'],
    ['probes', 'mi100', 'bf16'],
  ])('explains the %s rows of %s in %s', async (name, model, input) => {
    const lines = readFileSync(join(dataFolder, `amd/${name}.jsonl`), 'utf8').split('\n');
    const paths = join(scratch(), 'rows.jsonl');
    writeFileSync(paths, lines.filter((line) => line.includes(`"model":"${model}"`)).join('\n'));
    expect(await fitModel({ paths, in: input })).toMatchObject({ model, mismatches: 0 });
  });

  it('still finds a block model in the fnuz formats', async () => {
    const model = 'custom,blockSize=5,minExponent=-20,widenInputs=true';
    expect(await fitModel({ model, in: 'e4m3fnuz,e5m2fnuz', samples: 200 })).toMatchObject({
      base: 'custom',
      mismatches: 0,
      parameters: { blockSize: 5, minExponent: -20, widenInputs: true },
    });
  });

  it('says when the rows leave a block model possible too', async () => {
    const paths = join(scratch(), 'rows.jsonl');
    await tcemu(['sample', ...'--model mi300 --in fp16 --ensemble normal -n 12 -o'.split(' '), paths]);
    const report = await fitModel({ paths });
    expect(report).toMatchObject({ model: 'mi300', blockModel: expect.stringMatching(/^custom,/) });
    expect((await tcemu(['verify', paths, '--model', report.blockModel])).status).toBe(0);
  });
});

describe("probe with AMD's units", () => {
  it('names the unit, and claims no feature of a block model', async () => {
    const report = await probe({ model: 'mi250', in: 'fp16' });
    expect(report).toMatchObject({ base: 'mi210', presets: ['mi210', 'mi250'], findings: [], mismatches: 0 });
    expect(new Set(Object.values(report.parameters))).toEqual(new Set([null]));
  });

  it('names the closest unit of a device with a quirk', async () => {
    const device = deviceFor('mi300', 'fp16', 'negativeZero');
    const { stdout } = await tcemu(['probe', '--device', device, '--in', 'fp16']);
    expect(stdout).toMatch(/The closest is mi300\.[\s\S]*device +80000000/);
    expect(stdout).not.toContain('blockSize');
  });
});

describe('an AMD device with fnuz formats', () => {
  const options = { model: 'mi300', in: 'e5m2fnuz', samples: 60 };

  it('is verified and recorded', async () => {
    const device = deviceFor('mi300', 'e5m2fnuz');
    expect(await verifyDevice({ ...options, device, ensemble: 'edges' })).toMatchObject({
      samples: 60,
      mismatches: 0,
    });
    const flags = 'sample --model mi300 --in e5m2fnuz --ensemble bits -n 60'.split(' ');
    const { stdout } = await tcemu([...flags, '--device', device]);
    expect(stdout).toContain('"d":"ffc00000"');
    expect(stdout).toBe((await tcemu(flags)).stdout);
  });

  it("is told when only a NaN's bits differ", async () => {
    const device = deviceFor('mi300', 'e5m2fnuz', 'otherNaN');
    const [set] = (await verifyDevice({ ...options, device, ensemble: 'bits' })).sets;
    expect(set.bothNaN).toBe(set.mismatches);
  });

  it('is verified by digests', async () => {
    const job = { ...options, ensemble: 'narrow' };
    const { digest } = await sweep({ ...job, against: ['exact'] });
    const device = `grep -q '^digest/1 e5m2fnuz fp32 .* 0 60$' && echo digest/1 ${digest}`;
    expect(await verifyDevice({ ...job, device, digests: true })).toMatchObject({
      samples: 60,
      mismatches: 0,
    });
  });
});
