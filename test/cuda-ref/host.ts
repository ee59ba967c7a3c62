// The host code and the packing of tcemu-ref, with the CPU in place of the GPU, against the TypeScript.
import { describe, expect, it } from 'vitest';
import { askDigests, digestRequest } from '../../host/device/digests.js';
import { askDevice } from '../../host/device/protocol.js';
import { joinBatches } from '../../src/arithmetic/formats/batch.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { formatNames, outputsFor, resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { FORMAT_NAMES } from '../../src/arithmetic/formats/names.js';
import { GPUS } from '../../src/arithmetic/models/gpus.js';
import { findPath, resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { ensemblesFor, resolveSampling, UNIFORM_ENSEMBLES } from '../../src/data/sampling/ensembles.js';
import { digestText } from '../../src/data/tally/digest.js';
import { tallyResults } from '../../src/data/tally/tally.js';
import { toRow } from '../../src/data/vector-row.js';
import { CARDS, linesOf, shell } from './support.js';

const CAPABILITIES = { v100: 70, t4: 75, a100: 80, a40: 86, l40s: 89, h100: 90, b200: 100, rtxpro6000: 120 };
const LACK_FP64 = ['a40', 'l40s'];
const INPUTS = FORMAT_NAMES.filter((name) => name !== 'fp32' && !FORMATS[name].isFnuz);
const ALL_FORMATS = INPUTS.flatMap((a) =>
  INPUTS.filter((b) => a === b || Math.max(FORMATS[a].width, FORMATS[b].width) <= 8).flatMap((b) =>
    outputsFor(FORMATS[a]).map((out) => resolveFormats(`${a},${b}`, out)),
  ),
);
const flagsOf = (formats) => `--in ${formatNames(formats).in} --out ${formats.out.name}`;
const draw = (formats, options, count) =>
  createSampler(resolveSampling(formats, options))({ start: 0, count });

export function testHost({ pathOf, command }) {
  const kernelsOf = (capability) =>
    linesOf(shell(command(capability, '--list')).stdout).map((line) => line.split(/ +/));

  /** Sends rows of many lengths in one run, and expects the model's results. */
  function expectModel(device, model, formats, batches) {
    const unit = resolveUnit(model, formats);
    const rows = batches.flatMap((batch) =>
      Array.from(evaluateBatch(unit, batch), (d, row) => toRow(model, formats, batch, row, d)),
    );
    const { stdout, stderr } = shell(
      device,
      rows.map(({ a, b, c }) => `${[...a, ...b, c].join(' ')}\n`).join(''),
    );
    expect(stderr).toBe('');
    expect(linesOf(stdout), device).toEqual(rows.map((row) => row.d));
  }

  describe.each(Object.entries(CAPABILITIES))('as %s', (name, capability) => {
    it('has the instructions of the GPU table, the native one first', () => {
      const gpu = GPUS.find((known) => known.name === name);
      const kernels = kernelsOf(capability);
      // Every GPU since Ampere has the fp64 instructions, but the table lists only those with a known unit.
      for (const formats of ALL_FORMATS.filter(
        (each) => !LACK_FP64.includes(name) || each.a.name !== 'fp64',
      )) {
        const names = formatNames(formats);
        const listed = kernels
          .filter(([, input, out]) => input === names.in && out === names.out)
          .map(([first]) => first);
        const paths = gpu.paths.filter(
          ({ inputs, scaleKinds }) =>
            !scaleKinds && inputs.includes(formats.a.name) && inputs.includes(formats.b.name),
        );
        // On Volta, m8n8k4 is another name for mma.sync.
        const isListed = (instruction) => name !== 'v100' || instruction !== 'm8n8k4';
        expect([...listed].sort()).toEqual(
          paths.flatMap((path) => path.instructions.filter(isListed)).sort(),
        );
        expect(listed[0]).toBe(findPath(gpu, undefined, formats)?.instructions[0]);
      }
    });

    it('gives the model through every kernel, at lengths that need padding and chaining', () => {
      for (const [instruction, input, out, model] of kernelsOf(capability)) {
        const formats = resolveFormats(input, out);
        expect(model).toBe(input === 'fp64' && LACK_FP64.includes(name) ? 'fma' : `${name}/${instruction}`);
        const batches = [1, 5, 16, 33, 70].flatMap((k) =>
          ['normal', 'bits', 'edges'].map((ensemble) => draw(formats, { ensemble, k, seed: k }, 11)),
        );
        expectModel(
          command(capability, `${flagsOf(formats)} --instruction ${instruction}`),
          model,
          formats,
          batches,
        );
      }
    });
  });

  it.each(CARDS)(
    'on sm_$capability names the model that --model gives that name',
    ({ capability, model }) => {
      for (const [instruction, input, out, hint] of kernelsOf(capability)) {
        const formats = resolveFormats(input, out);
        const unitOf = (gpu) => resolveUnit(`${gpu}/${instruction}`, formats).model;
        if (hint === 'fma') {
          expect(() => unitOf(`sm_${capability}`)).toThrow(/fp64/);
        } else {
          expect(hint).toBe(`${model}/${instruction}`);
          expect(unitOf(`sm_${capability}`)).toEqual(unitOf(model));
        }
      }
    },
  );

  it.each([
    [80, 'NVIDIA A30', 'fp64'],
    [75, 'Tesla T4', 'fp16'],
    [75, 'Quadro RTX 4000', 'fp16'],
    [86, 'NVIDIA GeForce RTX 3090', 'bf16'],
    [90, 'NVIDIA H100 80GB HBM3', 'e4m3'],
    [120, 'NVIDIA GeForce RTX 5070 Ti', 'e4m3'],
  ])('on sm_%i gives the model "%s"', (capability, card, input) => {
    const formats = resolveFormats(input);
    const device = `STAND_IN_NAME='${card}' ${command(capability, flagsOf(formats))}`;
    expectModel(device, card, formats, [draw(formats, {}, 50)]);
  });

  it.each([70, 75])("runs Volta's arithmetic through m8n8k4 on sm_%i", (capability) => {
    const formats = resolveFormats('fp16');
    expectModel(command(capability, '--in fp16 --instruction m8n8k4'), 'v100', formats, [
      draw(formats, {}, 50),
    ]);
  });

  it.each([
    ...CARDS.map(({ capability, target, toolkits }) => [
      capability,
      'fp16',
      `CUDA ${toolkits}: make clean all ARCHS=${target}\n`,
    ]),
    [89, 'e4m3', 'CUDA 12.4 or later: make clean all ARCHS=89'],
    [90, 'e4m3', 'CUDA 12.0 or later'],
    [90, 'e4m3 --instruction mma.sync --out fp16', 'CUDA 12.8 or later'],
    [120, 'mxfp4 --group 16', 'CUDA 13.1 or later'],
    [130, 'fp16', 'does not know sm_130'],
  ])('on sm_%i says how to build the kernel for %s', (capability, flags, advice) => {
    const result = shell(command(capability, `--in ${flags}`, 'build'));
    expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining(advice) });
  });

  it.each([
    ['STAND_IN_DRIVER=0', /No driver is loaded.*install (NVIDIA's driver|JetPack)\./],
    ['STAND_IN_DRIVER=0 WSL_DISTRO_NAME=Ubuntu', /driver in Windows/],
    ['STAND_IN_DRIVER=0 SLURM_JOB_ID=1', /no driver\. Ask Slurm for a GPU/],
    [
      'STAND_IN_DRIVER=12040',
      /driver is for CUDA 12\.4, and this build is from 13\.0\. Build with CUDA 12\.4/,
    ],
    ['STAND_IN_DRIVER=13000 CUDA_VISIBLE_DEVICES=3', /CUDA_VISIBLE_DEVICES is "3"/],
    ['STAND_IN_DRIVER=13000', /Check the driver with nvidia-smi/],
    ["STAND_IN_NAME='NVIDIA GeForce GTX 1660 Ti'", /GTX 1660 Ti \(sm_75\) has no tensor cores/],
  ])('gives the cause under %s', (settings, message) => {
    const result = shell(`env -i ${settings} ${command(75, '--list')}`);
    expect(result).toMatchObject({ status: 3, stdout: '', stderr: expect.stringMatching(message) });
  });

  it.each([
    [80, 4],
    [89, 8],
    [100, 37],
    [120, 112],
  ])('on sm_%i gives the model through its %i block-scaled and sparse kernels', async (capability, count) => {
    const lines = linesOf(shell(command(capability, '--list-all')).stdout).slice(
      kernelsOf(capability).length,
    );
    expect(lines).toHaveLength(count);
    for (const line of lines) {
      const [instruction, input, out, model, ...flags] = line.split(/ +/);
      const after = (flag) => (flags.includes(flag) ? flags[flags.indexOf(flag) + 1] : undefined);
      const formats = resolveFormats(input, out, {
        sparse: flags.includes('--sparse'),
        scaleKind: after('--scale-kind'),
        group: after('--group') && Number(after('--group')),
      });
      if (model === '-') {
        expect(() => resolveUnit(`sm_${capability}/${instruction}`, formats)).toThrow(/nothing is known/);
        continue;
      }
      const batch = joinBatches(
        formats,
        ['narrow', 'edges'].map((ensemble) => draw(formats, { ensemble, k: 152 }, 11)),
      );
      const device = command(
        capability,
        `${flagsOf(formats)} --instruction ${instruction} ${flags.join(' ')}`,
      );
      expect(await askDevice({ device }, formats, batch), line).toEqual(
        evaluateBatch(resolveUnit(model, formats), batch),
      );
    }
  });

  it.each(['--in nvfp4', '--in tf32 --sparse', '--in e4m3 --sparse'])(
    'sees scales or metadata in the wrong lane with %s',
    (flags) => {
      const result = shell(command(120, flags, 'layout'));
      expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining('Self-check failed') });
    },
  );

  it.each([
    ['--in nvfp4', '3802 3802 0', /begins with row\/2/],
    ['--in nvfp4', 'row/3 nvfp4', /reads row\/2, not "row\/3"/],
    ['--in nvfp4', 'row/2 nvfp4 fp32', /Write row\/2 IN OUT/],
    ['--in nvfp4', 'row/2 nvfp4 fp32 mxf4nvf4 16 - 3812 3802 0', /"3812" is not a scale's byte/],
    [
      '--in nvfp4',
      'row/2 nvfp4 fp32 mxf4nvf4 16 - 3802 3902 3802 3802 0',
      /"3902" is not a word with its group's scale/,
    ],
    [
      '--in mxfp4',
      'row/2 mxfp4 fp32 mxf4nvf4 16 - 7f02 7f02 0',
      /Start tcemu-ref with --in mxfp4 --out fp32 --group 16\./,
    ],
    ['--in tf32', 'row/2 tf32 fp32 - - 10 0 0 0 0 0', /--out fp32 --sparse\./],
    ['--in tf32 --sparse', 'row/2 tf32 fp32 - - 11 0 0 0 0 0', /half of its positions/],
    ['--in tf32 --sparse', 'row/2 tf32 fp32 - - 1 0 0 0 0 0', /for each position/],
    ['--in tf32 --sparse', 'row/2 tf32 fp32 - - 10 0 3f800000 0 0 0', /A is not sparse/],
    ['--in nvfp4 --sparse', `row/2 nvfp4 fp32 - - 10101010${' 0'.repeat(17)}`, /aligned pairs/],
    ['--in nvfp4 --group 32', '', /mxf4nvf4 has groups of 16\./],
    ['--in mxfp8 --scale-kind mxf4', '', /e2m1 elements alone/],
    ['--in mxfp4,nvfp4', '', /same format of scale/],
    ['--in fp64 --sparse', '', /No sparse instruction/],
  ])('with %s refuses "%s"', (flags, line, message) => {
    expect(shell(command(120, flags), line)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  it('widens fp8 to fp16 in mma.sync on Hopper', () => {
    const { stdout } = shell(command(90, '--in e4m3,e5m2 --instruction mma.sync'), '01 01 78 1c 0\n');
    expect(stdout).toBe('42800001\n');
  });

  it('takes the native instruction by default', () => {
    const formats = resolveFormats('e4m3');
    expectModel(command(90, '--in FP8-E4M3'), 'h100', formats, [draw(formats, {}, 50)]);
  });

  it.each(['rne', 'rz', 'ru', 'rd'])('keeps the sign of an fp64 zero through padding, in %s', (rounding) => {
    const formats = resolveFormats('fp64');
    const [one, minusZero] = [0x3ffn << 52n, 1n << 63n];
    const zeros = {
      k: 1,
      a: BigUint64Array.of(0n, 0n, minusZero, minusZero),
      b: BigUint64Array.of(one, one, one, one),
      c: BigUint64Array.of(0n, minusZero, 0n, minusZero),
    };
    const batches = [zeros, draw(formats, { k: 6 }, 30)];
    expectModel(
      command(80, `--in=fp64 --rounding ${rounding}`),
      `a100,rounding=${rounding}`,
      formats,
      batches,
    );
  });

  it('answers in order across launches', async () => {
    const formats = resolveFormats('e4m3');
    const batch = draw(formats, { k: 1000, ensemble: 'normal' }, 2200);
    const answers = await askDevice({ device: command(89, '--in e4m3') }, formats, batch);
    expect(answers).toEqual(evaluateBatch(resolveUnit('l40s', formats), batch));
  });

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

  it('refuses to answer when a layout is wrong', () => {
    const result = shell(command(80, '--in fp16', 'layout'), '3c00 3c00 0\n');
    expect(result).toMatchObject({ status: 3, stdout: '' });
    expect(result.stderr).toMatch(/Self-check failed: mma.sync on fp16/);
  });

  it.each([
    [61, '--in fp16', 3, /sm_61\) has no tensor cores/],
    [75, '--in bf16', 3, /has no bf16 input\. tcemu-ref --list/],
    [100, '--in fp16 --instruction wgmma', 3, /through wgmma\. Use tcgen05, mma.sync, wmma\./],
    [80, '--in fp16 --instruction m8n8k4', 3, /emulates m8n8k4 without a tensor core/],
    [90, '', 2, /Give the input format/],
    [90, '--in', 2, /--in needs a value/],
    [90, '--in fp16 --fast', 2, /Unknown option "--fast"/],
    [90, '--in fp17', 2, /Unknown format "fp17"\. Choose from fp64/],
    [90, '--in e4m3fnuz', 2, /"e4m3fnuz" is a format of AMD's MI300, which no NVIDIA GPU has/],
    [90, '--in e4m3,float8_E5M2FNUZ', 2, /format of AMD's MI300/],
    [90, '--in fp32', 2, /Use tf32/],
    [90, '--in fp16,e4m3', 2, /8 bits or fewer/],
    [90, '--in bf16 --out fp16', 2, /bf16 input has fp32 output, not fp16/],
    [90, '--in fp16 --instruction mma', 2, /Unknown instruction/],
    [90, '--in fp16 --rounding rz', 2, /Only fp64/],
  ])('on sm_%i refuses "%s"', (capability, flags, status, message) => {
    const result = shell(command(capability, flags));
    expect(result).toMatchObject({ status, stdout: '' });
    expect(linesOf(result.stderr)).toEqual([expect.stringMatching(message)]);
  });

  const ONE = '3ff0000000000000';
  it.each([
    ['01 01', /2k\+1 words.*has 2/],
    ['01', /2k\+1 words.*has 1/],
    ['01 zz 0', /"zz" is not one e2m3 word/],
    ['40 01 0', /"40" is not one e2m3 word/],
    ['01 -1 0', /"-1"/],
    ['01 01 0x', /"0x" is not one fp32 word/],
    ['digest/2 e2m3', /reads digest\/1, not "digest\/2"/],
    ['digest/1 e2m3 fp32 32', /Write digest\/1 IN OUT/],
    [`digest/1 e3m2 fp32 32 0 ${ONE} ${ONE} 0 0 1`, /--in e3m2 --out fp32/],
    [`digest/1 e2m3 fp32 0 0 ${ONE} ${ONE} 0 0 1`, /"0" is not a k/],
    [`digest/1 e2m3 fp32 32 0 4020000000000000 ${ONE} 0 0 1`, /largest e2m3/],
    [`digest/1 e2m3 fp32 32 0 ${ONE} 7ff8000000000000 0 0 1`, /largest e2m3/],
    [`digest/1 e2m3 fp32 32 0 ${ONE} ${ONE} 0 9007199254740991 2`, /"2" is not a count/],
  ])('refuses the line "%s"', (line, message) => {
    const { status, stderr } = shell(command(120, '--in e2m3'), `01 01 0\n\n${line}\n`);
    expect(status).toBe(2);
    expect(stderr).toMatch(/^tcemu-ref: line 3: /);
    expect(stderr).toMatch(message);
  });
}
