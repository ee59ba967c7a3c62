// The settings that name formats, and the same names as reports and vector rows have them.
import type { ModelEntry, VectorRow } from 'tcemu';
import type { Settings } from './link.js';

export type FormatNames = Pick<ModelEntry, 'in' | 'out' | 'sparse' | 'scaleKind' | 'group'>;

/** Beside `in` and `out`. */
export const FORMAT_SETTINGS = ['sparse', 'scale-kind', 'group'];

export const isScaled = (input = ''): boolean => /^\s*(mx|nvfp4$)/i.test(input);

/** The fnuz formats for OCP's fp8, and OCP's for the fnuz. Other inputs have none. */
export function otherFp8(input = ''): string | undefined {
  const names = input.split(',');
  if (!names.every((name) => /^e(4m3|5m2)(fnuz)?$/.test(name))) return undefined;
  return names.map((name) => (name.endsWith('fnuz') ? name.slice(0, 4) : `${name}fnuz`)).join(',');
}

export const scaleFormatOf = (input: string): 'ue4m3' | 'ue8m0' => (input === 'nvfp4' ? 'ue4m3' : 'ue8m0');

/** The format of a scaled format's elements. Any other is its own. */
export const elementFormatOf = (input: string): string =>
  isScaled(input) ? (/e\dm\d/.exec(input)?.[0] ?? (input === 'mxfp8' ? 'e4m3' : 'e2m1')) : input;

/** The ways to quantise, by the format of the scale. The first is the default. */
export const SCALE_RULES = {
  ue8m0: ['floor', 'rceil', 'even', 'ceil', 'modelopt'],
  ue4m3: ['nearest', 'torchao', 'modelopt', 'transformer-engine'],
};

/** Those at their defaults are left out. */
export function formatSettings({ in: input, out, sparse, scaleKind, group }: FormatNames): Settings {
  return {
    in: input,
    out,
    ...(sparse && { sparse: 'true' }),
    ...(scaleKind && { 'scale-kind': scaleKind }),
    ...(group && { group: String(group) }),
  };
}

/** `nvfp4`, or `sparse mxfp4 (mxf8f6f4)`. */
export function inputLabel({ in: input, sparse, scaleKind, group }: Omit<FormatNames, 'out'>): string {
  const details = [scaleKind, group && `groups of ${group}`].filter(Boolean).join(', ');
  return `${sparse ? 'sparse ' : ''}${input}${details && ` (${details})`}`;
}

export interface RowValues {
  a: readonly string[];
  b: readonly string[];
  c: string;
  scaleA?: readonly string[];
  scaleB?: readonly string[];
}

function bitsOf({ a, b, c, sa, sb }: VectorRow): RowValues {
  const typed = (hex: string): string => `0x${hex}`;
  return { a: a.map(typed), b: b.map(typed), c: typed(c), scaleA: sa?.map(typed), scaleB: sb?.map(typed) };
}

/** Explain's settings for a row's operands: as bit patterns, unless `values` has them as numbers. */
export function operandSettings(row: VectorRow, values: RowValues = bitsOf(row)): Settings {
  const { a, b, c, scaleA, scaleB } = values;
  return {
    a: a.join(','),
    b: b.join(','),
    c,
    ...(scaleA && scaleB && { 'scale-a': scaleA.join(','), 'scale-b': scaleB.join(',') }),
    ...(row.kept && { kept: row.kept }),
  };
}

/** Commas part the values; without any, spaces that stand beside no operator do. */
export function valuesOf(text = ''): string[] {
  const bare = text.replace(/^\s*\[|\]\s*$/g, '').trim();
  return bare === '' ? [] : bare.split(/,|\s[-+*]\s/.test(bare) ? ',' : /\s+/).map((value) => value.trim());
}
