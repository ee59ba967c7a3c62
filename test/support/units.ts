// Models and inputs for tests.
import fc from 'fast-check';
import { joinBatches } from '../../src/arithmetic/formats/batch.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { outputsFor, resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { FORMAT_NAMES } from '../../src/arithmetic/formats/names.js';
import { CHOICES } from '../../src/arithmetic/models/model.js';
import { customUnit, presetUnits, resolveUnit } from '../../src/arithmetic/models/resolve.js';
import { createSampler } from '../../src/data/sampling/draw.js';
import { resolveSampling } from '../../src/data/sampling/ensembles.js';

export const unit = (model, input, output) => resolveUnit(model, resolveFormats(input, output));

export const label = ({ name, formats: { a, b, out } }) => `${name} ${a.name},${b.name} to ${out.name}`;

export const ALL_FORMATS = [...FORMAT_NAMES, 'e4m3,e5m2', 'e2m1,e3m2', 'e5m2fnuz,e4m3fnuz'].flatMap((input) =>
  outputsFor(FORMATS[input.split(',')[0]]).map((output) => resolveFormats(input, output)),
);

/** Every preset that differs in its parameters or formats from those before it. */
export const PRESETS = ALL_FORMATS.flatMap((formats) => {
  const units = presetUnits(formats).map((each) => [JSON.stringify(each.model), each]);
  return [...new Map(units.reverse()).values()].reverse();
});

export const REFERENCES = ALL_FORMATS.flatMap((formats, i) => {
  const directed = ['rz', 'ru', 'rd'];
  const modes = formats.a.fractionBits > 10 ? directed : [directed[i % 3]];
  const names = ['fma', 'exact'].flatMap((kind) => [
    kind,
    ...modes.map((mode) => `${kind},rounding=${mode}`),
  ]);
  return names.map((name) => resolveUnit(name, formats));
});

const anyParameters = fc.record({
  ...Object.fromEntries(Object.entries(CHOICES).map(([name, values]) => [name, fc.constantFrom(...values)])),
  blockSize: fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 64 }), fc.constant(64)),
  extraBits: fc.oneof(fc.integer({ min: -16, max: 8 }), fc.integer({ min: 4, max: 8 })),
  alignRounding: fc.constantFrom('rz', 'rz', ...CHOICES.alignRounding),
  interleave: fc.constantFrom(false, false, true),
  minExponent: fc.oneof(
    fc.constant(null),
    fc.integer({ min: -160, max: -120 }),
    fc.integer({ min: -30, max: 20 }),
  ),
});

export function randomUnits(count, seed) {
  const formats = fc.constantFrom(...ALL_FORMATS.filter(({ a }) => a.fractionBits <= 10));
  const drawn = fc.sample(fc.tuple(anyParameters, formats), { numRuns: count, seed, unbiased: true });
  return drawn.map(([parameters, each]) => customUnit(parameters, each));
}

export function draw(formats, options, count, start = 0) {
  return createSampler(resolveSampling(formats, options))({ start, count });
}

/** Mostly edge cases, with some of the other ensembles. */
export function hardBatch(formats, k, count, seed) {
  const shares = { edges: 12, bits: 1, narrow: 1, subnormal: 1, 'subnormal-c0': 1 };
  const parts = Object.entries(shares).map(([ensemble, share]) =>
    draw(formats, { ensemble, k, seed }, Math.ceil((count * share) / 16)),
  );
  return joinBatches(formats, parts);
}

/** The first row on which two lists of results differ, in full, or nothing. */
export function firstDifference(batch, actual, expected) {
  if (actual.length !== expected.length) return `${actual.length} results for ${expected.length} rows`;
  const row = [...expected].findIndex((word, i) => BigInt(word) !== BigInt(actual[i]));
  if (row < 0) return undefined;
  const hex = (words) => [...words].map((word) => word.toString(16)).join(' ');
  const [a, b] = [batch.a, batch.b].map((words) => hex(words.subarray(row * batch.k, (row + 1) * batch.k)));
  return `row ${row}: a ${a}; b ${b}; c, actual, expected ${hex([batch.c[row], actual[row], expected[row]])}`;
}
