import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratch, tcemu } from '../support/cli.js';
import { dataFolder, needsData } from '../support/needs.js';
import { fit as fitModel } from './built-library.mjs';

describe.runIf(needsData())('fit from the published captures', () => {
  const captures = (set) => join(dataFolder, 'captures', set);

  it("finds the A100's extra bit, and cannot tell 8 from a block longer than the rows", async () => {
    const { status, stdout, stderr } = await tcemu(['fit', captures('A100/fp16')]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/blockSize +8 +undetermined: 8 to 64\n +extraBits +1\n/);
    expect(stdout).toMatch(/Matching presets: .*a100/);
    expect(stderr).toContain('--out fp16');
  });

  it("finds Ada's fp8 block and width", async () => {
    const report = await fitModel({ paths: captures('Ada/E4M3') });
    expect(report).toMatchObject({
      samples: 5000,
      mismatches: 0,
      parameters: { blockSize: 16, extraBits: -10 },
    });
    expect(report.undetermined).toEqual(['minExponent', 'subnormalOutputs', 'widenInputs']);
  });

  it("finds the interleaving in the B200's fp8", async () => {
    const report = await fitModel({ paths: captures('B200/E5M2'), out: 'fp16' });
    expect(report).toMatchObject({ mismatches: 0, parameters: { blockSize: 16, interleave: true } });
    expect(report.undetermined).not.toContain('interleave');
  });
});

describe('fit from vector files', () => {
  async function record(model, input) {
    const file = join(scratch(), 'rows.jsonl');
    await tcemu(['sample', '--model', model, '--in', input, '--ensemble', 'edges', '-n', '800', '-o', file]);
    return file;
  }

  it('goes by the results and not by the label', async () => {
    const file = await record('custom,blockSize=5,extraBits=-2', 'fp16');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/"model":"[^"]*"/g, '"model":"h100"'));
    const report = await fitModel({ paths: file });
    expect(report).toMatchObject({ presets: [], files: [file], parameters: { blockSize: 5, extraBits: -2 } });
  });

  it('shows the one row that was damaged', async () => {
    const file = await record('v100', 'fp16');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/"d":"\w+"/, '"d":"12345678"'));
    const { status, stdout } = await tcemu(['fit', file]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/Model: v100\n\n.* 1 of 800 samples unexplained[\s\S]*device +12345678/);
  });

  it('asks which format is meant', async () => {
    const paths = [await record('a100', 'fp16'), await record('a100', 'tf32')];
    await expect(fitModel({ paths })).rejects.toThrow('--in: fp16 or tf32');
    await expect(fitModel({ paths, in: 'bf16' })).rejects.toThrow('--in tf32 --out fp32');
  });
});
