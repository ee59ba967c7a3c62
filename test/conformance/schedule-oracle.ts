// A second statement of docs/schedules.md, one element at a time, on plain lists. Of src/ it takes only the unit's
// inner product and the formats' limits, which other tests hold to test/support/oracle.ts.
import { unitOf } from '../../host/options/units.js';
import { FORMATS } from '../../src/arithmetic/formats/format.js';
import { innerProduct } from '../../src/arithmetic/reference/inner-product.js';
import { oracle } from '../support/oracle.js';

export const range = (length) => Array.from({ length }, (_, i) => i);

function roundValue({ fractionBits, minExp, maxValue, hasInf }, value, mode = 'rne') {
  if (value === 0 || Number.isNaN(value)) return value;
  const [size, sign] = [Math.abs(value), Math.sign(value)];
  if (size === Infinity) return hasInf ? value : sign * maxValue;
  let exp = Math.floor(Math.log2(size));
  if (2 ** exp > size) exp--;
  const spacing = 2 ** Math.max(exp, minExp) / 2 ** fractionBits;
  const steps = Math.floor(size / spacing);
  const rest = size / spacing - steps;
  const isOutward = mode === (sign > 0 ? 'ru' : 'rd');
  const nearest = { rne: rest > 0.5 || (rest === 0.5 && steps % 2 === 1), rna: rest >= 0.5 }[mode];
  const rounded = (steps + Number(nearest ?? (isOutward && rest > 0))) * spacing;
  if (rounded <= maxValue) return sign * rounded;
  return sign * (hasInf && (isOutward || nearest !== undefined) ? Infinity : maxValue);
}

function fused(name, x, y, z) {
  const [Values, Words] = name === 'fp64' ? [Float64Array, BigUint64Array] : [Float32Array, Uint32Array];
  const words = new Words(Values.of(x, y, z).buffer);
  const d = oracle({ kind: 'fma', rounding: 'rne' }, [name, name, name], [words[0]], [words[1]], words[2]);
  words[0] = name === 'fp64' ? d : Number(d);
  return new Values(words.buffer)[0];
}

/** For each part, for each slice, its places along k. */
function deal(k, { splitK = 1, kTile = 1, splitLayout, slices = 1 }) {
  const parts = range(splitK).map(() => range(slices).map(() => []));
  const tilesInPart = Math.ceil(Math.ceil(k / kTile) / splitK);
  for (const place of range(k)) {
    const tile = Math.floor(place / kTile);
    const part = splitLayout === 'interleaved' ? tile % splitK : Math.floor(tile / tilesInPart);
    parts[part][Math.floor(place / (kTile / slices)) % slices].push(place);
  }
  return parts;
}

/**
 * `row`, `column` and `c` are as given. `scales` is `{ a, b }` for this row and column: two numbers, or two lists with
 * a scale for each run. Scales of the whole matrices are in `options`.
 */
export function scheduledElement(options, row, column, givenC, scales) {
  const unit = unitOf(options);
  const { formats } = unit;
  const wide = formats.out.name === 'fp64' ? 'fp64' : 'fp32';
  const round = wide === 'fp64' ? Number : Math.fround;
  const target = FORMATS[options.store ?? formats.out.name];
  const store = (value) => roundValue({ ...target, hasInf: target.width > 8 }, value);
  /** In order. What is absent is not added. */
  const add = (terms, after = Number) => {
    const present = terms.filter((term) => term !== undefined);
    return present.length
      ? present.slice(1).reduce((x, y) => after(round(x + y)), after(present[0]))
      : undefined;
  };

  const { alpha = 1, beta = 1, scaleA, scaleB, scaleD, reduce = 'fp32' } = options;
  const isByRuns = Array.isArray(scales?.a);
  const promote = options.promote ?? (isByRuns ? 128 : undefined);
  const isScaled = scaleA !== undefined || scaleB !== undefined;
  const isLate = options.epilogue || isScaled;
  const enter = (format, value) =>
    roundValue(format, value, options.inputRounding ?? (format.name === 'tf32' ? 'rz' : 'rne'));
  const a = row.map((value) => enter(formats.a, isLate ? value : alpha * value));
  const b = column.map((value) => enter(formats.b, value));
  const hasC = givenC !== undefined && beta !== 0;
  const c = hasC ? roundValue(formats.out, isLate ? givenC : beta * givenC) : 0;

  const dot = (places, start) =>
    innerProduct(
      unit,
      places.map((i) => a[i]),
      places.map((i) => b[i]),
      start,
    );
  const sumSlice = (places) => {
    if (places.length === 0) return undefined;
    const startsFromC = places[0] === 0 && hasC && !isLate;
    if (!promote) return dot(places, startsFromC ? c : 0);
    // Without C, the accumulator starts as the first result, even if that is -0.
    let sum = startsFromC ? c : -0;
    for (let from = 0; from < places.length; from += promote) {
      const part = dot(places.slice(from, from + promote), 0);
      const run = Math.floor(places[from] / promote);
      sum = isByRuns
        ? fused(wide, round(scales.a[run]) * round(scales.b[run]), part, sum)
        : round(sum + part);
    }
    return sum;
  };
  const p = deal(a.length, options).map((slices) => add(slices.map(sumSlice)));
  const [last, half] = [p.length - 1, Math.ceil(p.length / 2)];
  const reductions = {
    fp32: () => add(p),
    serial: () => add(p, store),
    partials: () => add(p.map((part) => (part === undefined ? part : store(part)))),
    pairwise: () =>
      add([p[last], ...range(half).map((i) => (i + half < last ? add([p[i], p[i + half]]) : p[i]))]),
  };
  let d = p[1] === undefined ? p[0] : reductions[reduce]();

  const addend = hasC ? round(round(beta) * c) : 0;
  if (scales && !isByRuns) {
    const inner = round(round(scales.a) * d);
    d = hasC ? fused(wide, scales.b, inner, addend) : round(round(scales.b) * inner);
  } else if (isLate) {
    d = fused(wide, isScaled && !scales ? round(scaleA ?? 1) * round(scaleB ?? 1) : alpha, d, addend);
  }
  return store(scaleD === undefined ? d : round(d * round(scaleD)));
}
