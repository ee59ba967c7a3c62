// The host code and the packing of tcemu-ref, with the CPU in place of the GPU, against the TypeScript.
import { describe, expect, it } from 'vitest';
import { askDevice } from '../../host/device/protocol.js';
import { joinBatches } from '../../src/arithmetic/formats/batch.js';
import { formatNames, resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { GPUS } from '../../src/arithmetic/models/gpus.js';
import { findPath, resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { evaluateBatch } from '../../src/arithmetic/reference/bulk.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { resolveSampling } from '../../src/data/sampling/ensembles.js';
import { toRow } from '../../src/data/vector-row.js';
import { ALL_FORMATS, CARDS, flagsOf, linesOf, shell } from './support.js';

const CAPABILITIES = { v100: 70, t4: 75, a100: 80, a40: 86, l40s: 89, h100: 90, b200: 100, rtxpro6000: 120 };
const LACK_FP64 = ['a40', 'l40s'];

const draw = (formats, options, count) =>
  createSampler(resolveSampling(formats, options))({ start: 0, count });

export function testKernels({ command }) {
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
}
