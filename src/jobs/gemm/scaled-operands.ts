// A and B in a block-scaled format. They become words once, before any excerpt is taken, since a tensor scale depends on all of a matrix.
import { type Formats, formatName } from '../../arithmetic/formats/format.js';
import { groupOf } from '../../arithmetic/formats/formats.js';
import { noRounding, type RoundingCounts } from '../../arithmetic/formats/quantise.js';
import { RowQuantiser } from '../../arithmetic/formats/quantise-rows.js';
import { findScaleRule, quantiserFor, type ScaleRule } from '../../arithmetic/formats/scale-rules.js';
import { checkGroups, refuseScales } from '../../arithmetic/formats/scaled-values.js';
import type { Words } from '../../arithmetic/formats/words.js';
import { InputError, quote } from '../../base/errors.js';
import type { Pausing } from '../../base/pausing.js';
import { elementsOfBytes, holdsBytes, scaleBytes } from '../../data/matrix/block-scales.js';
import { type OperandView, viewOfValues } from '../../data/matrix/given.js';
import type { View } from '../../data/matrix/matrix.js';
import {
  convertLines,
  joinScales,
  largestMagnitude,
  linesOf,
  type Side,
} from '../../data/matrix/scaled-words.js';
import { itemsOf } from '../../data/matrix/stack.js';
import { partOf, spreadOver } from './excerpt.js';
import { orient, type ProblemOptions } from './problem.js';
import type { Schedule } from './schedule.js';

/** For block-scaled formats, in which `scaleA` and `scaleB` are block scales. */
export interface QuantisingOptions {
  /** MX: floor (the default), rceil, even, ceil or modelopt. nvfp4: nearest (the default), torchao, modelopt or transformer-engine. */
  scaleRule?: string;
  /** nvfp4's scale for all of A. Default: from A's largest magnitude if it is quantised here, and otherwise 1. */
  tensorScaleA?: number;
  tensorScaleB?: number;
  /** `scaleA` and `scaleB` are in the tiles of 128×4 that kernels take. */
  swizzled?: boolean;
}

type Options = QuantisingOptions & ProblemOptions & Schedule;
export type OperandViews = { a: OperandView; b: OperandView; c?: View };

export interface ScaledOperand {
  readonly words: View;
  readonly tensorScale: number;
  readonly counts: RoundingCounts;
  /** If it was quantised here, the values that it had. */
  readonly values?: View;
}

interface Source {
  /** As it was given, but unpacked. */
  readonly view: View;
  readonly scales?: View;
  readonly isKAcross: boolean;
  readonly isSwizzled: boolean;
  readonly tensorScale?: number;
}

export function refuseQuantising(
  { a: format }: Formats,
  { a, b }: OperandViews,
  options: QuantisingOptions,
): void {
  const { scaleRule, tensorScaleA, tensorScaleB, swizzled } = options;
  const given = [
    scaleRule,
    tensorScaleA,
    tensorScaleB,
    swizzled || undefined,
    a.scales,
    b.scales,
    a.tensorScale,
    b.tensorScale,
  ];
  if (given.some((value) => value !== undefined)) throw refuseScales(format);
}

function checkTensorScale(name: Side['name'], format: Side['format'], given: unknown): number | undefined {
  if (given === undefined) return undefined;
  if (format.scale?.name !== 'ue4m3')
    throw new InputError(
      `${formatName(format)} has no tensor scale. For a factor after the product, give --alpha.`,
    );
  const scale = typeof given === 'number' ? Math.fround(given) : Number.NaN;
  if (scale > 0 && scale < Infinity) return scale;
  throw new InputError(
    `The tensor scale of ${name} must be above zero and within fp32's range, not ${quote(given)}.`,
  );
}

function sourceOf(name: Side['name'], format: Side['format'], given: OperandView, options: Options): Source {
  const { scales: own, tensorScale: ownTensorScale, ...view } = given;
  const [option, flag] = [options[`scale${name}`], name.toLowerCase()];
  const isKAcross = view.vector
    ? view.rows === 1
    : name === 'A'
      ? !options.transposeA
      : Boolean(options.transposeB);
  if (option !== undefined && typeof option !== 'object') {
    throw new InputError(
      `In ${formatName(format)}, --scale-${flag} is a matrix of block scales, not a number. ` +
        `For one factor, give ${format.scale?.name === 'ue4m3' ? `--tensor-scale-${flag}` : '--alpha'}.`,
    );
  }
  if (option !== undefined && (own || view.format?.scale))
    throw new InputError(`${name} brings its own scales. Leave out --scale-${flag}.`);
  if (own && !isKAcross) {
    throw new InputError(
      `${name}'s groups run along its rows, so those must run along k. ${name === 'A' ? 'Leave out' : 'Give'} --transpose-${flag}.`,
    );
  }
  const scales = own ?? option;
  if (scales === undefined && holdsBytes(view)) {
    throw new InputError(
      `${name} holds bytes, which are elements of ${formatName(format)}. Give their scales as --scale-${flag}, or give floats to quantise.`,
    );
  }
  return {
    view: holdsBytes(view) ? elementsOfBytes(name, view, format, isKAcross) : view,
    scales: scales === undefined ? undefined : viewOfValues(`scale${name}`, scales),
    isKAcross,
    isSwizzled: !own && Boolean(options.swizzled),
    tensorScale: checkTensorScale(name, format, options[`tensorScale${name}`] ?? ownTensorScale),
  };
}

function inRowOrder(view: View): View {
  return view.byColumns ? partOf(view, spreadOver(view.rows, view.rows)) : view;
}

/** A caller's own words, once their groups are checked. */
function checkedWords(side: Side): View {
  const { name, view, format, group } = side;
  const batch = view.batch ?? [];
  for (const lines of itemsOf(linesOf(side), batch)) {
    const what = name === 'A' ? 'A' : 'B, taken column by column';
    checkGroups(what, format, inRowOrder(lines).data as Words, lines.cols, group);
  }
  const data = view.byColumns ? new Uint16Array(view.data.length) : (view.data as Uint16Array);
  if (view.byColumns) {
    for (const [i, item] of itemsOf(view, batch).entries())
      data.set(inRowOrder(item).data as Uint16Array, i * view.rows * view.cols);
  }
  return { ...view, byColumns: false, data };
}

function* scaleSide(side: Side, source: Source, rule: ScaleRule): Pausing<ScaledOperand> {
  const { view, format, group } = side;
  const { scales, tensorScale } = source;
  if (scales || view.format?.scale) {
    const words = scales ? yield* joinScales(side, scaleBytes(side, scales, source)) : checkedWords(side);
    return { words, tensorScale: tensorScale ?? 1, counts: { ...noRounding(), total: view.data.length } };
  }
  const isOpen = format.scale?.name === 'ue4m3' && tensorScale === undefined;
  const quantiser = quantiserFor(
    format,
    rule,
    isOpen ? { largest: yield* largestMagnitude(view) } : { scale: tensorScale },
  );
  const rows = new RowQuantiser(format, group, quantiser, rule.rounding);
  const words = yield* convertLines(side, (values, { cols }) => rows.quantise(values, cols));
  return { words, tensorScale: quantiser.tensorScale, counts: rows.counts, values: view };
}

export interface ScaledOperands {
  readonly a: ScaledOperand;
  readonly b: ScaledOperand;
  /** If either was quantised here. */
  readonly rule?: string;
}

/** Both come out as the product takes them, with no transpose left to apply. */
export function* scaleOperands(
  formats: Formats,
  given: OperandViews,
  options: Options,
): Pausing<ScaledOperands> {
  const rule = findScaleRule(formats.a, options);
  if (options.swizzled && options.scaleA === undefined && options.scaleB === undefined)
    throw new InputError('--swizzled is the layout of --scale-a and --scale-b, but neither was given.');
  const sources = {
    a: sourceOf('A', formats.a, given.a, options),
    b: sourceOf('B', formats.b, given.b, options),
  };
  const turned = orient({ a: sources.a.view, b: sources.b.view, c: given.c }, options);
  const sideOf = (name: Side['name'], key: 'a' | 'b'): Pausing<ScaledOperand> => {
    const view = { ...turned[key], vector: false };
    return scaleSide({ name, view, format: formats[key], group: groupOf(formats) }, sources[key], rule);
  };
  const [a, b] = [yield* sideOf('A', 'a'), yield* sideOf('B', 'b')];
  return { a, b, ...((a.values || b.values) && { rule: rule.name }) };
}
