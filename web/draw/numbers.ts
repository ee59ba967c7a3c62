// Numbers for people.
const LOCALE = 'en-US';
const whole = new Intl.NumberFormat(LOCALE);
const compact = new Intl.NumberFormat(LOCALE, { notation: 'compact', maximumSignificantDigits: 3 });

export const count = (value: number): string => whole.format(value);
export const amount = (value: number): string =>
  compact.format(value).replace('B', 'G').replace('K', 'k').replace(/[a-z]/i, ' $&');
export const plural = (value: number, noun: string, ending = 's'): string =>
  `${count(value)} ${noun}${value === 1 ? '' : ending}`;

/** Says 0% and 100% only of none and all. */
export function percent(fraction: number, digits = 4): string {
  if (fraction === 0 || fraction === 1) return `${100 * fraction}%`;
  const text = (100 * fraction).toPrecision(digits);
  return Number(text) === 100 ? `>${(100 - 10 ** (2 - digits)).toPrecision(digits)}%` : `${text}%`;
}

export function duration(seconds: number): string {
  const [size, unit] =
    seconds < 100 ? [1, 's'] : seconds < 6000 ? [60, 'min'] : seconds < 2e5 ? [3600, 'h'] : [86400, 'days'];
  return `${(seconds / size).toFixed(seconds < 10 ? 2 : 1)} ${unit}`;
}

export const scientific = (value: number | null | undefined): string =>
  typeof value === 'number' ? (value === 0 ? '0' : value.toExponential(2)) : 'none';

/** An element of a matrix or of a stack: (row, column), after the matrix's own indices. */
export const place = ({ batch = [], row, col }: { batch?: number[]; row: number; col: number }): string =>
  `(${[...batch, row, col].join(', ')})`;

export const shapeText = ({
  batch = [],
  m,
  n,
  k,
}: {
  batch?: number[];
  m: number;
  n: number;
  k: number;
}): string => `${[...batch, m, n].map(count).join(' × ')}, with k = ${count(k)}`;

/** 10⁻⁸, 2²³ */
export function power(base: number, exponent: number): string {
  return base + String(exponent).replace(/./g, (sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)] ?? '⁻');
}
