// The formats of one inner product, from the names that users and files give.
import { oneOf } from '../../base/checks.js';
import { InputError, quote } from '../../base/errors.js';
import {
  FORMATS,
  type Format,
  type Formats,
  findFormat,
  formatName,
  SCALE_KINDS,
  type ScaleKind,
} from './format.js';
import type { FormatName } from './names.js';
import type { ScaleName } from './scale.js';

/** The options, and the keys of a report, that name formats. */
export interface FormatNames {
  /** The format of a and b, or A's and B's with a comma between. */
  in: string;
  /** The format of c and d. Default: fp32, or fp64 for fp64. */
  out?: string;
  /** A is 2:4 sparse. */
  sparse?: boolean;
  /** The block-scaled instruction: mxf8f6f4, mxf4 or mxf4nvf4. Default: the fp4 unit's, where it takes the formats. */
  scaleKind?: string;
  /** The positions that share a scale. Default: 32, and 16 for nvfp4; twice that if sparse. */
  group?: number;
}

/** The scales that each kind has, with their groups of stored products. */
const GROUPS: Record<ScaleKind, Partial<Record<ScaleName, readonly number[]>>> = {
  mxf8f6f4: { ue8m0: [32] },
  mxf4: { ue8m0: [32] },
  mxf4nvf4: { ue8m0: [32, 16], ue4m3: [16] },
};

/** The output formats that go with an input format, the default first. */
export function outputsFor(input: Format): FormatName[] {
  if (input.name === 'fp64') return ['fp64'];
  return (input.name === 'fp16' || input.width <= 8) && !input.scale && !input.isFnuz
    ? ['fp32', 'fp16']
    : ['fp32'];
}

/** Positions of A for each product that the unit computes. */
export const positionsPerProduct = ({ sparse }: Pick<Formats, 'sparse'>): number => (sparse ? 2 : 1);

function usualKind({ a, b }: Pick<Formats, 'a' | 'b'>): ScaleKind {
  if (a.name !== 'e2m1' || b.name !== 'e2m1') return 'mxf8f6f4';
  return a.scale?.name === 'ue8m0' && a.scale.group === 32 ? 'mxf4' : 'mxf4nvf4';
}

function withScales(
  formats: Formats,
  { scaleKind, group }: Pick<FormatNames, 'scaleKind' | 'group'>,
): Formats {
  const { a, b } = formats;
  if (a.scale?.name !== b.scale?.name) {
    throw new InputError(
      `A is ${formatName(a)} and B is ${formatName(b)}, but they must have the same format of scale.`,
    );
  }
  if (a.scale === undefined) {
    if (scaleKind === undefined && group === undefined) return formats;
    throw new InputError(
      `${a.name} has no scales, so no kind or group. Try a format such as mxfp8 or nvfp4.`,
    );
  }
  const perProduct = positionsPerProduct(formats);
  const scale = { name: a.scale.name, group: group === undefined ? a.scale.group : group / perProduct };
  const scaled = { ...formats, a: { ...a, scale }, b: { ...b, scale } };
  const kind = scaleKind === undefined ? usualKind(scaled) : oneOf('kind', scaleKind, SCALE_KINDS);
  if (kind !== 'mxf8f6f4' && usualKind(scaled) === 'mxf8f6f4')
    throw new InputError(`${kind} takes e2m1 elements alone.`);
  const groups = GROUPS[kind][scale.name];
  if (groups === undefined) throw new InputError(`${kind} has no ${scale.name} scales. Only mxf4nvf4 does.`);
  if (typeof (group ?? 0) === 'number' && groups.includes(scale.group)) return { ...scaled, scaleKind: kind };
  const sizes = groups.map((size) => size * perProduct).join(' or ');
  throw new InputError(
    `${formats.sparse ? 'Sparse ' : ''}${kind} with ${scale.name} scales has groups of ${sizes}, not ${quote(group)}.`,
  );
}

/** For the formats of a and b, once they have been found. */
export function combineFormats(
  a: Format,
  b: Format,
  names: Omit<FormatNames, 'in' | 'out'> & { out?: unknown },
): Formats {
  if (a.name !== b.name && (a.width > 8 || b.width > 8)) {
    throw new InputError(
      `A is ${formatName(a)} and B is ${formatName(b)}, but only formats of 8 bits or fewer can be mixed.`,
    );
  }
  if (a.isFnuz !== b.isFnuz)
    throw new InputError(
      `A is ${formatName(a)} and B is ${formatName(b)}, but no unit mixes fnuz formats with others.`,
    );
  const outputs = outputsFor(a);
  const out = findFormat(names.out ?? outputs[0]);
  if (!outputs.includes(out.name) || out.scale) {
    const isStore = a.width < 64 && out.width <= 16 && out.width >= 8 && !out.scale;
    const hint = isStore
      ? ` That is the accumulator: for a product stored as ${out.name}, gemm has --store ${out.name}.`
      : '';
    throw new InputError(
      `${formatName(a)} input has ${outputs.join(' or ')} output, not ${formatName(out)}.${hint}`,
    );
  }
  if (typeof (names.sparse ?? false) !== 'boolean')
    throw new InputError(`sparse must be true or false, not ${quote(names.sparse)}.`);
  if (names.sparse && a.fractionBits > FORMATS.tf32.fractionBits)
    throw new InputError(`No sparse instruction takes ${a.name}.`);
  return withScales({ a, b, out, ...(names.sparse && { sparse: true }) }, names);
}

/** Reads `--in` (one format, or A's and B's with a comma, which PowerShell turns into a space) and `--out`. */
export function resolveFormats(
  input: unknown,
  output?: unknown,
  more: Omit<FormatNames, 'in' | 'out'> = {},
): Formats {
  const names = typeof input === 'string' ? input.trim().split(/\s*,\s*|\s+/) : [input];
  if (names.length > 2) throw new InputError("Give one input format, or two: A's, then B's.");
  const [a, b = a] = names.map(findFormat);
  return combineFormats(a, b, {
    sparse: more.sparse,
    scaleKind: more.scaleKind,
    group: more.group,
    out: output,
  });
}

/** The formats that options, or a report, name. */
export function formatsOf(names: Partial<FormatNames>): Formats {
  return resolveFormats(names?.in, names?.out, names);
}

/** The keys of a report. Those at their defaults are left out. */
export function formatNames(formats: Formats): FormatNames & { out: string } {
  const { a, b, out, sparse, scaleKind } = formats;
  const isUsualGroup = a.scale?.group === findFormat(formatName(a)).scale?.group;
  return {
    in: [...new Set([a, b].map(formatName))].join(','),
    out: out.name,
    ...(sparse && { sparse }),
    ...(scaleKind && scaleKind !== usualKind(formats) && { scaleKind }),
    ...(a.scale && !isUsualGroup && { group: groupOf(formats) }),
  };
}

/** For people: `nvfp4`, or `sparse mxfp4 (mxf8f6f4)`. */
export function inputText({ in: input, sparse, scaleKind, group }: FormatNames): string {
  const details = [scaleKind, group && `groups of ${group}`].filter(Boolean).join(', ');
  return `${sparse ? 'sparse ' : ''}${input}${details && ` (${details})`}`;
}

/** Whether the formats run on the fp4 unit, which sums 16 products before it aligns anything. */
export function isFp4Unit({ scaleKind }: Formats): boolean {
  return scaleKind === 'mxf4' || scaleKind === 'mxf4nvf4';
}

/** The positions of a row, as it is written, that share a scale. */
export function groupOf(formats: Formats): number {
  return (formats.a.scale?.group ?? 1) * positionsPerProduct(formats);
}
