import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { toHex } from '../../src/arithmetic/formats/words.js';
import { resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { caseOf, liveSlots } from '../../src/data/case.js';
import { parseRow } from '../../src/data/vector-row.js';
import { scratch, tcemu, tcemuJson } from '../support/cli.js';
import { buildDevice } from './device.js';

const deviceFor = (model, input, quirk) =>
  buildDevice(scratch())(resolveUnit(model, resolveFormats(input)), quirk);

describe('tcemu fit --device', () => {
  it.each([
    ['h100', 'bf16'],
    ['custom,blockSize=13,extraBits=-3,rounding=ru,alignRounding=sticky,minExponent=-20', 'fp16'],
    ['custom,blockSize=63,extraBits=5,interleave=true,products=normalised,subnormalInputs=flush', 'tf32'],
  ])('recovers %s in few starts, and saves a file that --model reads', async (model, input) => {
    const [file, starts] = ['model.json', 'starts'].map((name) => join(scratch(), name));
    const device = `echo >> '${starts}'; ${deviceFor(model, input)}`;
    const report = await tcemuJson(['fit', '--device', device, '--in', input, '-o', file]);
    expect({ widenInputs: false, ...report.parameters, kind: 'block' }).toEqual(
      resolveUnit(model, resolveFormats(input)).model,
    );
    expect(readFileSync(starts, 'utf8').length).toBeLessThanOrEqual(7);
    const check = await tcemuJson(['sweep', '--model', file, '--against', model, '--in', input, '-n', '1e4']);
    expect(check.comparisons[0].mismatches).toBe(0);
  });

  it.each([
    ['negativeZero', 0],
    ['otherNaN', 1],
    ['saturating', 1],
    ['wrapping', 16],
    ['droppedSlot', 1],
    ['pairwise', 3],
  ])('reports the quirk %s as unexplained', async (quirk, mostProducts) => {
    const device = deviceFor('h100', 'bf16', quirk);
    const { status, stdout } = await tcemu(['fit', '--device', device, '--in', 'bf16', '--json']);
    const report = JSON.parse(stdout);
    expect(status).toBe(1);
    expect(report.mismatches).toBeGreaterThan(0);
    expect(report.presets).toEqual([]);
    if (quirk !== 'pairwise') expect(report.parameters).toMatchObject({ blockSize: 16, extraBits: 2 });
    const [smallest] = report.unexplained;
    const { formats, inputs } = parseRow(smallest);
    expect(liveSlots(caseOf(formats, inputs)).length).toBeLessThanOrEqual(mostProducts);
    expect(toHex(formats.out, evaluateBatch(resolveUnit(report.model, formats), inputs)[0])).toBe(
      smallest.other,
    );
    expect(smallest.other).not.toBe(smallest.d);
  });

  it.each([
    ['exit 7', /status 7/],
    ['yes nonsense', /not one fp32 word/],
    ['cat > /dev/null; echo 0', /too few answers/],
    ['sleep 60', /timed out/],
  ])('exits 3 and saves nothing when the device is `%s`', async (device, message) => {
    const file = join(scratch(), 'model.json');
    const { status, stderr } = await tcemu([
      'fit',
      '--device',
      device,
      '--in',
      'fp16',
      '--timeout',
      '1',
      '-o',
      file,
    ]);
    expect(status).toBe(3);
    expect(stderr).toMatch(message);
    expect(existsSync(file)).toBe(false);
  });
});
