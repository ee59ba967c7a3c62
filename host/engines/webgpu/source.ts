// Assembles a kernel from the files of shaders/wgsl, with its formats and models as constants.
import { powerOfTwo } from '../../../src/arithmetic/formats/binary64.js';
import { elementFormat, FORMATS, type Format, type Formats } from '../../../src/arithmetic/formats/format.js';
import { isFp4Unit } from '../../../src/arithmetic/formats/formats.js';
import {
  CDNA_NAN,
  keptBits,
  type Model,
  stepLength,
  type Unit,
} from '../../../src/arithmetic/models/model.js';
import { wideningCanShow } from '../../../src/arithmetic/reference/widening.js';
import { WGSL } from '../../generated/wgsl.js';
import { type PackedFields, packFormat, packModel } from '../packing.js';
import { forModel } from './template.js';

export const THREADS = 64;

/** As in formats.wgsl. */
const TERM_POINT = 29;

export const struct = (type: string, fields: object): string =>
  `${type}(${Object.values(fields).join(', ')})`;

export const constants = (values: Record<string, string | number | boolean>): string =>
  Object.entries(values)
    .map(([name, value]) => `const ${name} = ${typeof value === 'number' ? `${value}u` : value};\n`)
    .join('');

/** The Format of formats.wgsl. */
export function formatFields(format: Format): PackedFields {
  const fields = packFormat(format);
  return { ...fields, ...(format.isFnuz && { nanCode: fields.maxCode + 1 }), isFnuz: Number(format.isFnuz) };
}

/** The files that are copied for each model of a kind. */
const MODEL_FILES: Record<Model['kind'], (keyof typeof WGSL)[]> = {
  block: ['block'],
  fp4: ['fp4'],
  fma: ['fma'],
  exact: ['long-sum', 'exact'],
  fused: ['cdna', 'long-sum', 'window', 'fused'],
  tree: ['cdna', 'tree'],
  staged: ['cdna', 'staged'],
};

/** The products in a block. Of two interleaved ones, the first has one more if the size is odd. */
export function longestBlock(model: Model): number {
  return model.kind === 'block' ? model.blockSize + (model.interleave ? model.blockSize % 2 : 0) : 1;
}

/** Whether the magnitudes of a block's terms, cut toward zero, provably add up within 32 bits. */
export function sumFitsWord({ model, formats }: Unit): boolean {
  if (model.kind !== 'block' || model.alignRounding !== 'rz' || keptBits(model) > TERM_POINT) return false;
  const largestSig = (format: Format): number => 2 - powerOfTwo(-format.fractionBits);
  const largestSum = longestBlock(model) * largestSig(formats.a) * largestSig(formats.b) + 2;
  return largestSum * powerOfTwo(keptBits(model)) < 2 ** 32;
}

/** The least and the greatest exponent that scales add to a term, NaN's included. */
function scaleExps({ a: { scale } }: Formats): [number, number] {
  if (!scale) return [0, 0];
  return scale.name === 'ue8m0' ? [-254, 256] : [-12, 18];
}

/** The weight of the last bit of the lowest term. */
function lowestExp(formats: Formats): number {
  const { a, b, out } = formats;
  return (
    Math.min(a.minExp + b.minExp + scaleExps(formats)[0], out.minExp) -
    TERM_POINT -
    (a.fractionBits > 10 ? 32 : 0)
  );
}

function longSumWords(formats: Formats): number {
  // Room for Inf's exponent field, a term's two integer bits, the carries of 2^24 terms, the sign and the flags.
  const highestExp =
    Math.max(formats.a.maxExp + formats.b.maxExp + scaleExps(formats)[1], formats.out.maxExp) + 2 + 2 + 25;
  return Math.ceil((highestExp - lowestExp(formats)) / 16) + 2;
}

/** Words that one inner product carries along k. */
export const stateWords = ({ model, formats }: Unit): number =>
  model.kind === 'exact' ? longSumWords(formats) : 1;

/** Loop bounds, by their names in the shaders. Where all of a sample is `k` terms, no loop goes over slots past them. */
export function loopCounts({ model }: Unit, k?: number): Record<string, number> {
  const upToK = (slots: number): number => Math.min(slots, k ?? slots);
  const STEPS_M = Math.ceil((k ?? 1) / stepLength(model));
  switch (model.kind) {
    case 'block':
      return { STEPS_M, SLOTS_M: upToK(longestBlock(model)), HALVES_M: model.interleave ? 2 : 1 };
    case 'exact':
      return { WINDOW_TERMS_M: STEPS_M };
    case 'fused':
      return { STEPS_M, WINDOW_TERMS_M: upToK(model.blockSize) };
    case 'staged': {
      const GROUPS_M = { one: 1, parity: 2, runs: model.blockSize / 8 }[model.grouping];
      return { STEPS_M, GROUPS_M, GROUP_SIZE_M: model.blockSize / GROUPS_M };
    }
    default:
      return { STEPS_M };
  }
}

function modelConstants(unit: Unit, index: number, k?: number): string {
  return constants({
    MODEL_M: struct('Model', packModel(unit.model, unit.formats)),
    SUM_FITS_WORD_M: sumFitsWord(unit),
    STATE_WORDS_M: stateWords(unit),
    LONG_SUM_WORDS_M: longSumWords(unit.formats),
    IS_BY_PARITY_M: unit.model.kind === 'staged' && unit.model.grouping === 'parity',
    LOWEST_EXP_M: `${lowestExp(unit.formats)}i`,
    COMPARISON_M: Math.max(index - 1, 0),
    ...loopCounts(unit, k),
  });
}

export function anyWidens(units: readonly Unit[]): boolean {
  return units.some(({ model, formats }) => wideningCanShow(model, formats));
}

/** `k` is given where a kernel holds a whole sample, of so many terms. */
export function assemble(units: readonly Unit[], parts: string[], k?: number): string {
  const { a, b, out } = units[0].formats;
  const format = (of: Format): string => struct('Format', formatFields(elementFormat(of)));
  const filesOf = ({ model }: Unit): string => MODEL_FILES[model.kind].map((name) => WGSL[name]).join('\n');
  return [
    constants({ THREADS, FORMAT_A: format(a), FORMAT_B: format(b), FORMAT_OUT: format(out) }),
    constants({ ANY_WIDENS: anyWidens(units), CDNA_NAN }),
    constants({ IS_SCALED: a.scale !== undefined, HAS_UE4M3: a.scale?.name === 'ue4m3' }),
    constants({ GROUP: a.scale?.group ?? 1, FORMAT_E4M3: format(FORMATS.e4m3) }),
    WGSL.integers,
    WGSL.formats,
    WGSL.scales,
    isFp4Unit(units[0].formats) ? WGSL.sixteens : '',
    units.some(({ model }) => model.kind === 'tree') ? WGSL.words : '',
    ...units.map((unit, index) => forModel(modelConstants(unit, index, k) + filesOf(unit), index)),
    ...parts,
  ].join('\n');
}

/** Whether threads can share one inner product, as in parts.wgsl. */
export const hasParts = ({ model }: Unit): boolean => model.kind === 'exact';

export const sharing = (unit: Unit): string[] => [
  constants({ HAS_PARTS: hasParts(unit) }),
  WGSL.segment,
  WGSL.parts,
];

export function evaluateSource(unit: Unit): string {
  const sixteens = unit.model.kind === 'fp4' ? WGSL['evaluate-sixteens'] : '';
  return assemble([unit], [...sharing(unit), WGSL.evaluate, sixteens]);
}
