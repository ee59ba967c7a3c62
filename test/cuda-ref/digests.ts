// tcemu-ref's own copy of the sample stream and the digest, against the TypeScript.
import { expect, it } from 'vitest';
import { askDigests, digestRequest } from '../../host/device/digests.js';
import { resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { ensemblesFor, resolveSampling, UNIFORM_ENSEMBLES } from '../../src/data/sampling/ensembles.js';
import { digestText } from '../../src/data/tally/digest.js';
import { tallyResults } from '../../src/data/tally/tally.js';
import { ALL_FORMATS, flagsOf, linesOf, shell } from './support.js';

export function testDigests({ pathOf, command }) {
  it('draws the samples that tcemu draws', () => {
    const samplings = ALL_FORMATS.flatMap((formats) => {
      const largest = { a: formats.a.maxValue, b: formats.b.maxValue, c: formats.out.maxValue };
      return [
        ...UNIFORM_ENSEMBLES.filter((name) => ensemblesFor(formats).includes(name)).map((ensemble) => ({
          ensemble,
        })),
        { bounds: largest, k: 64 },
        { bounds: { a: 0.3, b: 0, c: 1 + 2 ** -40 }, k: 65, seed: 2 ** 53 },
        { bounds: { a: 5e-324, b: 1e-40, c: 3e-310 }, k: 131, seed: 2 ** 32 + 5 },
      ].map((options) => resolveSampling(formats, options));
    });
    const ranges = [0, 2 ** 32 - 3, 2 ** 53 - 6].map((start) => ({ start, count: 6 }));
    const requests = samplings.flatMap((sampling) => ranges.map((range) => digestRequest(sampling, range)));
    const drawn = linesOf(shell(`'${pathOf('draw')}'`, requests.join('')).stdout);
    const expected = samplings.flatMap((sampling) =>
      ranges
        .map(createSampler(sampling))
        .flatMap(({ k, a, b, c }) =>
          Array.from(c, (word, row) =>
            [...a.subarray(row * k, (row + 1) * k), ...b.subarray(row * k, (row + 1) * k), word]
              .map((each) => each.toString(16))
              .join(' '),
          ),
        ),
    );
    expect(drawn).toHaveLength(expected.length);
    expect(drawn.filter((line, i) => line !== expected[i]).slice(0, 3)).toEqual([]);
  });

  it.each([
    ['fp16', 'fp16', 16, 3000],
    ['e2m1,e5m2', 'fp32', 100, 300],
    ['fp64', 'fp64', 3, 300],
    ['bf16', 'fp32', 2 ** 18, 9],
  ])('gives the digest of a sweep for %s to %s, k = %i', async (input, out, k, count) => {
    const formats = resolveFormats(input, out);
    const sampling = resolveSampling(formats, { k, seed: 7, bounds: { a: 1, b: 1 } });
    const ranges = [
      { start: 2 ** 32 - 5, count },
      { start: 2 ** 53 - 1, count: 1 },
    ];
    const digests = ranges.map((range) => {
      const results = evaluateBatch(resolveUnit('rtxpro6000', formats), createSampler(sampling)(range));
      return digestText(tallyResults(formats.out, range.start, [results]).digest);
    });
    expect(await askDigests({ device: command(120, flagsOf(formats)) }, sampling, ranges)).toEqual(digests);
  });

  it('reads any spacing, case and prefix, and mixes rows with digests', () => {
    const request = digestRequest(resolveSampling(resolveFormats('fp16'), {}), { start: 0, count: 1 });
    const { stdout } = shell(
      command(80, '--in half'),
      `\n 0x3C00\t0X4000  0\r\n${request}3c00 3c00 3f800000`,
    );
    expect(stdout).toMatch(/^40000000\ndigest\/1 [0-9a-f]{16}\n40000000\n$/);
  });
}
