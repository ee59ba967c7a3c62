import { describe, expect, test } from 'vitest';
import { dotBits, explain, hunt } from '../../host/index.js';
import { formatNames } from '../../src/arithmetic/formats/formats.js';
import { scratch, tcemu, tcemuJson } from '../support/cli.js';
import { stable } from '../support/engines.js';
import { canShow, neighbours } from '../support/neighbours.js';
import { label, PRESETS } from '../support/units.js';

const words = (list) => list.map((word) => Number.parseInt(word, 16));
const asBits = (list) => list.map((word) => `0x${word}`);

const HARDWARE = PRESETS.filter(({ model }) => model.kind === 'block' && model.products === 'denormalised');

describe.each(HARDWARE.map((preset) => [label(preset), preset]))('%s is parted from', (_, preset) => {
  const formats = formatNames(preset.formats);
  test.each(neighbours(preset).filter((moved) => canShow(preset, moved)))(
    '$name=$value',
    async ({ name, value }) => {
      const against = `${preset.name},${name}=${value}`;
      const { found, example, cause } = await hunt({ model: preset.name, against, ...formats });
      expect(found).toBe(true);
      const [d, other] = [preset.name, against].map((model) =>
        dotBits(words(example.a), words(example.b), words([example.c])[0], { model, ...formats }),
      );
      expect([d, other]).toEqual(words([example.d, example.other]));
      expect(d).not.toBe(other);
      const { values } = explain(asBits(example.a), asBits(example.b), 0, { model: 'exact', ...formats });
      expect(values.a.filter((a, i) => a !== '0' && values.b[i] !== '0').length).toBeLessThanOrEqual(4);
      expect(cause.parameters).toEqual([name]);
    },
  );
});

test('engines find the same case', async () => {
  const options = { model: 'h100', against: 'h100,minExponent=-22', in: 'fp16', out: 'fp16' };
  expect(stable(await hunt({ ...options, engine: 'scalar' }))).toEqual(
    stable(await hunt({ ...options, engine: 'wasm' })),
  );
});

test('a dense mismatch shrinks to a few plain values', async () => {
  const { example } = await hunt({ model: 'h100', against: 'a100', in: 'fp16', ensemble: 'narrow' });
  expect(words(example.a).filter((word) => word !== 0).length).toBeLessThanOrEqual(2);
});

test('a hunt that finds nothing says how far it looked, and claims nothing', async () => {
  const command = 'hunt --model h100 --against h100,minExponent=-100 --in fp16 --ensemble narrow -n 12345';
  expect(await tcemuJson(command)).toMatchObject({
    found: false,
    samples: 12345,
    example: null,
    proof: null,
  });
  expect(await tcemu(command)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('in 12,345 samples. That is no proof'),
  });
});

test('the saved case verifies, and dot explains it', async () => {
  const cwd = scratch();
  const { example } = await tcemuJson('hunt --model h100 --against b200 --in e4m3 -o case.jsonl', { cwd });
  expect((await tcemu('verify case.jsonl', { cwd })).status).toBe(0);
  expect((await tcemu('verify case.jsonl --model b200', { cwd })).status).toBe(1);
  const explained = await tcemuJson('dot --vector case.jsonl --against b200 --explain', { cwd });
  expect(explained).toMatchObject({
    d: example.d,
    other: example.other,
    cause: { parameters: ['extraBits'] },
  });
});
