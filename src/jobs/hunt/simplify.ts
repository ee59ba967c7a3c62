// The moves of shrinking. Each stage offers cases that may be simpler; shrink.ts judges them.

import { exponentOf, powerOfTwo } from '../../arithmetic/formats/binary64.js';
import type { Format, Formats } from '../../arithmetic/formats/format.js';
import { roundTo, roundUnbounded } from '../../arithmetic/formats/round.js';
import { encodeScale } from '../../arithmetic/formats/scale.js';
import { type Case, liveSlots, scaleAt } from '../../data/case.js';

export type Stage = (formats: Formats, current: Case) => Iterable<Case>;

/** Past this many products only runs of them are dropped, not each pair tried. */
const FEW_PRODUCTS = 16;

const productAt = (subject: Case, slot: number): number =>
  subject.a[slot] * subject.b[slot] * scaleAt(subject, 'a', slot) * scaleAt(subject, 'b', slot);

/** The live products, and c. */
export const termsOf = (subject: Case, live = liveSlots(subject)): number[] => [
  ...live.map((slot) => productAt(subject, slot)),
  subject.c,
];

function keepOnly({ a, b, ...rest }: Case, slots: readonly number[]): Case {
  const kept = new Set(slots);
  return { a: a.map((x, i) => (kept.has(i) ? x : 0)), b: b.map((x, i) => (kept.has(i) ? x : 0)), ...rest };
}

function withProduct({ a, b, ...rest }: Case, slot: number, newA: number, newB: number): Case {
  return { a: a.with(slot, newA), b: b.with(slot, newB), ...rest };
}

function* fewerProducts({ out }: Formats, current: Case): Iterable<Case> {
  const live = liveSlots(current);
  const subsets: number[][] = [[], live];
  for (let run = Math.ceil(live.length / 2); run >= Math.max(1, live.length >> 5); run >>= 1) {
    for (let from = 0; from < live.length; from += run)
      subsets.push(live.toSpliced(from, run), live.slice(from, from + run));
  }
  if (live.length <= FEW_PRODUCTS) {
    for (const [i, first] of live.entries()) {
      for (const second of live.slice(i + 1))
        subsets.push(
          [first, second],
          live.filter((s) => s !== first && s !== second),
        );
    }
  }
  for (const subset of subsets) {
    const smaller = keepOnly(current, subset);
    yield smaller;
    yield { ...smaller, c: 0 };
    // c can often stand in for the products that were dropped.
    const dropped = current.a.reduce(
      (sum, _, i) => (smaller.a[i] === 0 ? sum + productAt(current, i) : sum),
      0,
    );
    yield { ...smaller, c: roundTo(out, current.c + dropped, 'rz') };
    yield { ...smaller, c: roundTo(out, dropped, 'rz') };
  }
}

function* shorter(_: Formats, current: Case): Iterable<Case> {
  const { a, b, scales } = current;
  const live = liveSlots(current);
  // Each new group takes the scales that its first live product had.
  const pick = (slots: number[]): Case => {
    const scalesOn = (side: 'a' | 'b', group: number): number[] =>
      Array.from({ length: Math.ceil(slots.length / group) }, (_, i) => {
        const own = slots.slice(i * group, (i + 1) * group);
        return scaleAt(current, side, own.find((slot) => live.includes(slot)) ?? own[0]);
      });
    return {
      a: slots.map((i) => a[i]),
      b: slots.map((i) => b[i]),
      c: current.c,
      ...(scales && {
        scales: { ...scales, a: scalesOn('a', scales.group), b: scalesOn('b', scales.group) },
      }),
    };
  };
  yield pick(live.length > 0 ? live : [0]);
  for (const [place, slot] of [...live, a.length].entries()) {
    const gapStart = (live[place - 1] ?? -1) + 1;
    const gap = slot - gapStart;
    for (let cut = gap; cut > 0; cut = cut > 128 ? cut >> 1 : cut - 1) {
      if (cut < a.length) yield pick([...a.keys()].toSpliced(gapStart, cut));
    }
    for (let to = 0; to < Math.min(slot, 4) && slot < a.length; to++) {
      yield withProduct(withProduct(current, slot, a[to], b[to]), to, a[slot], b[slot]);
    }
    // A product must often stay under its own scales.
    const to = scales ? Math.max(gapStart, slot - (slot % scales.group)) : slot;
    if (to < slot && slot < a.length)
      yield withProduct(withProduct(current, slot, 0, 0), to, a[slot], b[slot]);
  }
}

function* plainerNumbers(format: Format, value: number): Iterable<number> {
  yield* [1, Math.abs(value), Math.sign(value)];
  if (value === 0 || !Number.isFinite(value)) return;
  const exp = exponentOf(value);
  const cut = (bits: number, mode: 'rz' | 'rne'): number => roundUnbounded(format, value, mode, bits);
  for (let bits = 0; bits < format.fractionBits; bits++) {
    const bit = cut(bits + 1, 'rz') - cut(bits, 'rz');
    if (bit !== 0) yield* [cut(bits, 'rz'), cut(bits, 'rne'), value - bit, bit];
  }
  for (const shift of [exp >> 1, Math.sign(exp)]) yield value * powerOfTwo(-shift);
}

const fits = (format: Format, value: number): boolean =>
  value === 0 || (Number.isNaN(value) ? format.hasNaN : roundTo(format, value, 'rne') === value);

/** Factors of a·b·2^shift with exponents as even as the formats allow. */
function rescaled(formats: Formats, a: number, b: number, shift: number): [number, number] {
  if (a === 0 || b === 0 || !Number.isFinite(a * b)) return [a, b];
  const even = (exponentOf(b) - exponentOf(a) + shift) >> 1;
  const split = (forA: number): [number, number] => [a * powerOfTwo(forA), b * powerOfTwo(shift - forA)];
  const choices = [0, 1, -1, 2, -2, 4, -4, 8, -8].map((offset) => split(even + offset));
  return choices.find(([x, y]) => fits(formats.a, x) && fits(formats.b, y)) ?? split(0);
}

function* plainerValues(formats: Formats, current: Case): Iterable<Case> {
  const { a, b, c } = current;
  const live = liveSlots(current);
  const exponents = termsOf(current)
    .filter((x) => x !== 0 && Number.isFinite(x))
    .map(exponentOf);
  const top = exponents.length > 0 ? Math.max(...exponents) : 0;
  for (const shift of [-top, -top >> 1, -Math.sign(top), 0]) {
    const pairs = a.map((x, i) => rescaled(formats, x, b[i], shift));
    yield { ...current, a: pairs.map(([x]) => x), b: pairs.map(([, y]) => y), c: c * powerOfTwo(shift) };
  }
  yield { ...current, a: a.map((x) => 0 - x), c: 0 - c };
  for (const value of plainerNumbers(formats.out, c)) yield { ...current, c: value };
  for (const slot of live.slice(0, FEW_PRODUCTS)) {
    const [x, y] = [a[slot], b[slot]];
    const leadY = Math.sign(y) * powerOfTwo(Math.min(exponentOf(y), 1023));
    yield withProduct(current, slot, -x, -y);
    yield withProduct(current, slot, ...rescaled(formats, x, y, 0));
    yield withProduct(current, slot, roundTo(formats.a, (x * y) / leadY, 'rz'), leadY);
    for (const value of plainerNumbers(formats.a, x)) yield withProduct(current, slot, value, y);
    for (const value of plainerNumbers(formats.b, y)) yield withProduct(current, slot, x, value);
  }
}

function* plainerScales({ a: { scale } }: Formats, current: Case): Iterable<Case> {
  const { scales, c } = current;
  if (scale === undefined || scales === undefined) return;
  const top = Math.max(
    ...termsOf(current)
      .filter((x) => x !== 0 && Number.isFinite(x))
      .map(exponentOf),
    -1000,
  );
  for (const shift of [-top, -top >> 1, -Math.sign(top)]) {
    for (const side of ['a', 'b'] as const) {
      const moved = scales[side].map((value) => value * powerOfTwo(shift));
      yield { ...current, c: c * powerOfTwo(shift), scales: { ...scales, [side]: moved } };
    }
  }
  for (const [i, x] of scales.a.slice(0, FEW_PRODUCTS).entries()) {
    const y = scales.b[i];
    const lead = (value: number): number => (value > 0 ? powerOfTwo(exponentOf(value)) : 1);
    const even = powerOfTwo((exponentOf(lead(y)) - exponentOf(lead(x))) >> 1);
    const pairs = [
      [1, 1],
      [x * y, 1],
      [x * even, y / even],
      [lead(x), y],
      [x, lead(y)],
      [1, y],
      [x, 1],
    ];
    for (const [newA, newB] of pairs)
      yield { ...current, scales: { ...scales, a: scales.a.with(i, newA), b: scales.b.with(i, newB) } };
  }
}

export const STAGES: readonly Stage[] = [fewerProducts, shorter, plainerValues, plainerScales];

/** A group with no live product gets scales of 1, unless a NaN among them is what matters. */
export function withFittingScales(subject: Case): Case {
  const { scales } = subject;
  if (scales === undefined) return subject;
  const used = new Set(liveSlots(subject).map((slot) => Math.floor(slot / scales.group)));
  const fitted = (own: readonly number[]): number[] =>
    own.map((value, i) => (used.has(i) || Number.isNaN(value) ? value : 1));
  return { ...subject, scales: { ...scales, a: fitted(scales.a), b: fitted(scales.b) } };
}

export function isValidCase(formats: Formats, { a, b, c, scales }: Case): boolean {
  const name = formats.a.scale?.name;
  if (name && scales && [...scales.a, ...scales.b].some((value) => encodeScale(name, value) === undefined))
    return false;
  return fits(formats.out, c) && a.every((x) => fits(formats.a, x)) && b.every((x) => fits(formats.b, x));
}
