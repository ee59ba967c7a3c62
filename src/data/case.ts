import type { Batch } from '../arithmetic/formats/batch.js';
import type { Format, Formats } from '../arithmetic/formats/format.js';
import { decodeScale, elementCode, encodeScale, scaleByte, scaledWord } from '../arithmetic/formats/scale.js';
import { decode, decodeElement, encodeAll, type Words } from '../arithmetic/formats/words.js';
import type { Unit } from '../arithmetic/models/model.js';
import { innerProduct } from '../arithmetic/reference/inner-product.js';
import type { Step } from '../arithmetic/reference/steps.js';

/** One inner product, as values of its formats. A sparse one is closed up. */
export interface Case {
  /** In a block-scaled format, the elements. */
  readonly a: readonly number[];
  readonly b: readonly number[];
  readonly c: number;
  /** In a block-scaled format, a scale for each group. */
  readonly scales?: { readonly group: number; readonly a: readonly number[]; readonly b: readonly number[] };
}

export function caseOf(formats: Formats, batch: Batch, row = 0): Case {
  const { k } = batch;
  const { scale } = formats.a;
  const elements = (side: 'a' | 'b'): number[] =>
    Array.from({ length: k }, (_, i) => decodeElement(formats[side], batch[side][row * k + i]));
  const scales = (words: Words): number[] =>
    Array.from({ length: scale ? Math.ceil(k / scale.group) : 0 }, (_, i) =>
      scale ? decodeScale(scale.name, scaleByte(words[row * k + i * scale.group] as number)) : 1,
    );
  return {
    a: elements('a'),
    b: elements('b'),
    c: decode(formats.out, batch.c[row]),
    ...(scale && { scales: { group: scale.group, a: scales(batch.a), b: scales(batch.b) } }),
  };
}

/** A group that has no scale listed has a scale of 1. */
export function wordsOf(format: Format, elements: readonly number[], scales: readonly number[] = []): Words {
  const words = encodeAll(format, elements);
  const { scale } = format;
  for (let i = 0; scale && i < words.length; i++) {
    const byte = encodeScale(scale.name, scales[Math.floor(i / scale.group)] ?? 1) as number;
    words[i] = scaledWord(elementCode(words[i] as number), byte);
  }
  return words;
}

export function batchOf(formats: Formats, { a, b, c, scales }: Case): Batch {
  return {
    k: a.length,
    a: wordsOf(formats.a, a, scales?.a),
    b: wordsOf(formats.b, b, scales?.b),
    c: encodeAll(formats.out, [c]),
  };
}

/** The scale of the element at `slot`. */
export function scaleAt({ scales }: Case, side: 'a' | 'b', slot: number): number {
  return scales?.[side][Math.floor(slot / scales.group)] ?? 1;
}

/** The elements of one side times their scales, which is exact. */
export function valuesOn(subject: Case, side: 'a' | 'b'): number[] {
  return subject[side].map((element, slot) => element * scaleAt(subject, side, slot));
}

/** The reference's result. `steps` collects a trace. */
export function resultOf(unit: Unit, subject: Case, steps?: Step[]): number {
  const { a, b, c } = subject;
  if (unit.formats.a.scale === undefined) return innerProduct(unit, a, b, c, steps);
  const spread = (side: 'a' | 'b'): number[] => a.map((_, slot) => scaleAt(subject, side, slot));
  return innerProduct(unit, a, b, c, steps, { a: spread('a'), b: spread('b') });
}

/** The slots whose product is not zero. NaN counts. */
export function liveSlots({ a, b }: Case): number[] {
  const slots: number[] = [];
  for (let i = 0; i < a.length; i++)
    if ((a[i] !== 0 && b[i] !== 0) || Number.isNaN(a[i] * b[i])) slots.push(i);
  return slots;
}
