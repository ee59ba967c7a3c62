// verify --device from end to end, with tcemu-ref's own host code as the device.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { resolveSampling } from '../../src/data/sampling/ensembles.js';
import { verifyDevice } from '../fit/built-library.mjs';
import { cliPath, scratch, tcemu } from '../support/cli.js';
import { cudaRef, linesOf, shell } from './support.js';

export function testVerifying({ pathOf, command }) {
  const a100 = (fault = '') => ({ device: command(80, '--in fp16', fault), model: 'a100', in: 'fp16' });
  const namesOf = (report) => report.sets.map((set) => set.name).join(' ');

  it('covers every ensemble of the format', async () => {
    const report = await verifyDevice({
      device: command(90, '--in bf16'),
      model: 'h100',
      in: 'bf16',
      samples: 300,
    });
    expect(report).toMatchObject({ version: 1, samples: 2400, mismatches: 0 });
    expect(namesOf(report)).toBe('narrow wide subnormal subnormal-c0 extended normal bits edges');
  });

  it.each([[{ digests: true }], [{ generator: 'mt19937' }]])(
    'covers the uniform ones with %j',
    async (options) => {
      const report = await verifyDevice({ ...a100(), ...options, samples: 300, seed: 9 });
      expect(report).toMatchObject({ samples: 1200, mismatches: 0, engine: expect.stringMatching(/\w/) });
      expect(namesOf(report)).toBe('narrow wide subnormal subnormal-c0');
    },
  );

  it('names the model that a device does match', async () => {
    const device = command(90, '--in e4m3 --instruction mma.sync');
    const { sets } = await verifyDevice({
      device,
      model: 'h100',
      in: 'e4m3',
      ensemble: 'narrow',
      samples: 200,
    });
    expect(sets[0].mismatches).toBeGreaterThan(100);
    expect(sets[0].alternatives).toContainEqual({ model: 'h100/mma.sync', otherRowsToo: true });
  });

  it('narrows digests down to each rare mismatch, and moves few samples', async () => {
    const options = { ensemble: 'narrow', k: 16, seed: 3, start: 2 ** 32 - 20_000, samples: 40_001 };
    const { c } = createSampler(resolveSampling(resolveFormats('fp16'), options))({
      ...options,
      count: options.samples,
    });
    const faulty = [...c].flatMap((word, row) => ((word & 0xfff) === 0x123 ? [options.start + row] : []));
    expect(faulty.length).toBeGreaterThan(3);

    const log = join(scratch(), 'sent');
    const gpu = a100('rare');
    const report = await verifyDevice({
      ...gpu,
      ...options,
      device: `tee -a '${log}' | ${gpu.device}`,
      digests: true,
    });
    expect(report).toMatchObject({ samples: options.samples, mismatches: faulty.length });
    const { examples } = report.sets[0];
    expect(examples.map((example) => example.index)).toEqual(faulty.slice(0, 8));
    for (const { d, other } of examples) expect(Number.parseInt(d, 16) ^ Number.parseInt(other, 16)).toBe(1);
    expect(linesOf(readFileSync(log, 'utf8')).length).toBeLessThan(options.samples / 20);
    expect(await verifyDevice({ ...gpu, ...options })).toEqual(report);
  });

  it('stops early on a wrong model, with exact counts as far as it got', async () => {
    const options = { ...a100(), model: 'v100', bounds: { c: 1 }, k: 8, start: 77 };
    const [set] = (await verifyDevice({ ...options, samples: 33_000, digests: true })).sets;
    expect(set.samples).toBeLessThan(33_000);
    expect(set.mismatches).toBeGreaterThanOrEqual(1000);
    const [plain] = (await verifyDevice({ ...options, samples: set.samples })).sets;
    expect(set).toEqual({ ...plain, stoppedEarly: true });
  });

  it('does not blame the model for a device that draws other samples', async () => {
    const report = verifyDevice({ ...a100('generator'), samples: 500, digests: true });
    await expect(report).rejects.toThrow(/digest of samples 0 to \d+ does not match its own results/);
  });

  it('reports progress up to the total', async () => {
    const seen = [];
    await verifyDevice({
      ...a100(),
      samples: 50,
      digests: true,
      onProgress: ({ done, total }) => seen.push(done / total),
    });
    expect([...new Set(seen)]).toEqual([0, 0.25, 0.5, 0.75, 1]);
  });

  it('records a file that verifies', async () => {
    const file = join(scratch(), 'rows.jsonl');
    const device = command(100, '--in e2m1,e4m3 --out fp16');
    const flags = '--model b200 --in e2m1,e4m3 --out fp16 --ensemble edges -n 200'.split(' ');
    expect((await tcemu(['sample', '--device', device, ...flags, '-o', file])).status).toBe(0);
    expect(readFileSync(file, 'utf8')).toBe((await tcemu(['sample', ...flags])).stdout);
    expect((await tcemu(['verify', file])).status).toBe(0);
  });

  it('verifies and records sparse block-scaled samples, as rows even if digests are asked for', async () => {
    const device = command(120, '--in nvfp4 --sparse');
    const options = { device, model: 'rtxpro6000', in: 'nvfp4', sparse: true, k: 24, samples: 40 };
    expect(await verifyDevice({ ...options, digests: true })).toMatchObject({ samples: 160, mismatches: 0 });
    const { sets } = await verifyDevice({ ...options, model: 'rtxpro6000,extraBits=-16' });
    expect(sets[0].examples[0].a).toHaveLength(24);
    const flags = 'sample --model rtxpro6000 --in nvfp4 --sparse --ensemble edges -n 50'.split(' ');
    const recorded = await tcemu([...flags, '--device', device]);
    expect(recorded).toMatchObject({ status: 0, stdout: (await tcemu(flags)).stdout });
  });

  describe('the script behind make check', () => {
    const check = (settings) =>
      shell(
        `NODE_EXTRA_CA_CERTS= STAND_IN_CAPABILITY=75 SAMPLES=50 DIGEST_SAMPLES=50 ${settings} sh '${join(cudaRef, 'check.sh')}' '${pathOf('stand-in')}'`,
      );

    it('passes a good GPU', () => {
      const { status, stdout } = check('');
      expect(stdout).toMatch(/^(ok .*\n){6}6 kernels passed, 0 failed\.\n$/);
      expect(status).toBe(0);
    });

    it('fails a GPU that departs from its model', () => {
      const { status, stdout } = check(`STAND_IN_FAULT=generator TCEMU='${process.execPath} ${cliPath}'`);
      expect(stdout).toContain('0 kernels passed, 6 failed.');
      expect(status).toBe(1);
    });

    it('runs the self-checks without tcemu, and says so', () => {
      const { status, stdout } = check('STAND_IN_FAULT=layout TCEMU=false');
      expect(stdout).toMatch(
        /Self-check failed[\s\S]*2 kernels passed, 4 failed\.\nOnly the self-checks ran.*Correct TCEMU/,
      );
      expect(status).toBe(1);
    });
  });
}
