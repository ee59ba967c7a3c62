// Seeded models from the whole parameter space, for the tests and bench/fit.ts.
import { isDeepStrictEqual } from 'node:util';
import { FORMATS, type Formats } from '../../src/arithmetic/formats/format.js';
import { outputsFor, resolveFormats } from '../../src/arithmetic/formats/formats.js';
import { FORMAT_NAMES, type FormatName } from '../../src/arithmetic/formats/names.js';
import { type ModelParameters, PARAMETER_NAMES, type Unit } from '../../src/arithmetic/models/model.js';
import { customUnit, presetUnits } from '../../src/arithmetic/models/resolve.js';
import { canWiden } from '../../src/arithmetic/reference/widening.js';
import { openStream } from '../../src/data/sampling/generators.js';
import { VALUES } from '../../src/jobs/fit/space.js';

/** Every combination of formats. */
export const ALL_FORMATS: Formats[] = FORMAT_NAMES.filter((name) => name !== 'fp32').flatMap((a) => {
  const mixes = (b: FormatName): boolean => FORMATS[b].width <= 8 && FORMATS[b].isFnuz === FORMATS[a].isFnuz;
  const partners = FORMATS[a].width > 8 ? [a] : FORMAT_NAMES.filter(mixes);
  return partners.flatMap((b) => outputsFor(FORMATS[a]).map((out) => resolveFormats(`${a},${b}`, out)));
});

export function randomUnit(seed: number, index: number): Unit {
  const stream = openStream(seed, index, 0);
  const pick = <T>(values: readonly T[]): T => values[stream.next() % values.length];
  const custom = ALL_FORMATS.filter(({ a }) => a.name !== 'fp64' && !a.isFnuz);
  // Mixed formats are most of the combinations, but not most of the use.
  const formats = pick(
    pick([custom, custom.filter(({ a, b }) => a === b), custom.filter(({ a }) => a.width > 8)]),
  );
  const names = PARAMETER_NAMES.filter((name) => name !== 'widenInputs');
  const drawn = Object.fromEntries(names.map((name) => [name, pick<unknown>(VALUES[name])]));
  const between = (low: number, high: number): number => low + (stream.next() % (high - low + 1));
  const { a, b, out } = formats;
  // Most values of minExponent hide everything or do nothing, so most draws go where it is hard to see.
  const minExponent = pick([
    null,
    drawn.minExponent,
    between(out.minExp - out.fractionBits - 6, out.minExp + 8),
    between(a.minExp + b.minExp, a.maxExp + b.maxExp + 30),
  ]);
  const blockSize = pick([drawn.blockSize, drawn.blockSize, between(1, 5)]);
  const interleave = pick([false, false, true]);
  const widenInputs = canWiden(formats) && pick(VALUES.widenInputs);
  return customUnit(
    { ...drawn, minExponent, blockSize, interleave, widenInputs } as ModelParameters,
    formats,
  );
}

/** Every preset in every combination of formats; of identical ones, the first. */
export function distinctPresets(): Unit[] {
  return ALL_FORMATS.flatMap((formats) =>
    presetUnits(formats).filter(
      (unit, place, all) => place === all.findIndex(({ model }) => isDeepStrictEqual(model, unit.model)),
    ),
  );
}
