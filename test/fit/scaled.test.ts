import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeTerms } from '../../host/cli/commands/fit-text.js';
import { scratch, tcemu, tcemuJson } from '../support/cli.js';
import { fit as fitModel, probe, sample, verifyDevice } from './built-library.mjs';

async function record(...sets) {
  const [file, rows] = [join(scratch(), 'rows.jsonl'), []];
  for (const options of sets)
    for await (const row of sample({ samples: 60, ...options })) rows.push(JSON.stringify(row));
  writeFileSync(file, rows.join('\n'));
  return file;
}

describe('fit with block scales and sparsity', () => {
  it.each([
    [{ in: 'nvfp4', sparse: true }, 12, ['minExponent']],
    [{ in: 'mxfp4' }, 12, []],
    [{ in: 'mxfp8' }, 2, []],
  ])('knows the unit of %j', async (names, extraBits, undetermined) => {
    expect(await fitModel({ ...names, model: 'b200', samples: 100 })).toMatchObject({
      ...names,
      base: 'custom',
      mismatches: 0,
      parameters: { extraBits, rounding: 'rz' },
      undetermined,
      presets: ['b200', 'rtxpro6000'],
    });
  });

  it('finds a neighbour, and saves a file that opens again', async () => {
    const [file, model] = [
      join(scratch(), 'model.json'),
      'custom,extraBits=14,rounding=rne,minExponent=-135',
    ];
    const formats = ['--in', 'mxfp4', '--group', '16', '-n', '100'];
    const report = await tcemuJson(['fit', '--model', model, ...formats, '-o', file]);
    expect(report).toMatchObject({ model, undetermined: [], presets: [] });
    const again = await tcemuJson([
      'sweep',
      '--model',
      file,
      '--against',
      model,
      '--ensemble',
      'edges',
      ...formats,
    ]);
    expect(again.comparisons[0].mismatches).toBe(0);
  });

  it('says when no neighbour fits', async () => {
    const file = await record({ model: 'b200,blockSize=4,addC=late', in: 'mxfp8' });
    const { status, stdout } = await tcemu(['fit', file]);
    expect(stdout).toMatch(/^It is not the known unit.*\nNo model fits \(mxfp8 in/);
    expect(status).toBe(1);
  });

  it('names a NaN scale over zeros', () => {
    const row = {
      version: 2,
      in: 'e2m1',
      scale: 'ue8m0',
      a: ['00'],
      b: ['00'],
      sa: ['ff'],
      sb: ['80'],
      c: '00000000',
      d: '7fffffff',
    };
    expect(describeTerms(row)).toBe('c = 0, p1 = (0·nan)×(0·2)');
  });

  it('keeps sparse and dense recordings apart', async () => {
    const dense = { model: 'b200', in: 'nvfp4' };
    const paths = await record(dense, { ...dense, sparse: true });
    await expect(fitModel({ paths })).rejects.toThrow('Choose with --in: nvfp4 or nvfp4 --sparse.');
    const report = await fitModel({ paths, sparse: true });
    expect(report).toMatchObject({ sparse: true, samples: 60, presets: expect.arrayContaining(['b200']) });
  });

  it('probes a sparse unit, and refuses a scaled one', async () => {
    const { parameters } = await probe({ model: 'a100', in: 'bf16', sparse: true });
    expect(parameters).toMatchObject({ blockSize: 8, extraBits: 1, minExponent: -132 });
    await expect(probe({ model: 'b200', in: 'nvfp4' })).rejects.toThrow(/no block scales.*Use fit/);
  });

  it.each(["awk '{ print $NF }'", 'exit 2'])('takes no answer from the older device %s', async (device) => {
    const report = verifyDevice({ device, model: 'a100', in: 'fp16', sparse: true, samples: 2 });
    await expect(report).rejects.toThrow('need a device that reads row/2 lines');
  });
});
