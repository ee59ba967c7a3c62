// A product's files and settings, as the library's matrices and options.

import { InputError, type MatchOptions, models, readMatrix, type Schedule } from 'tcemu';
import { elementFormatOf, isScaled, scaleFormatOf } from '../kit/formats.js';
import type { Settings } from '../kit/link.js';
import { countOf, formatsOf, numberOf, switchOf } from './typed.js';

/** The name may hold folders, which a File's own does not, and a choice of array. */
export interface NamedFile {
  name: string;
  file: File;
}

export type Slot = 'A' | 'B' | 'C' | 'D' | 'scale-a' | 'scale-b';
export type MatrixFiles = Partial<Record<Slot, NamedFile>>;
type FileMatrix = Awaited<ReturnType<typeof readMatrix>>;

export interface Reading {
  format: string;
  matrix: FileMatrix;
}

/** The file in each of the formats that its bit patterns can have. If there is none, the first refusal is thrown. */
export async function readEachWay(
  { name, file }: NamedFile,
  formats: readonly string[],
  given: Settings,
): Promise<Reading[]> {
  const bits = switchOf('bits', given.bits);
  const readings: Reading[] = [];
  let refusal: InputError | undefined;
  for (const format of new Set(formats)) {
    try {
      const matrix = await readMatrix({ name, bytes: file }, { format, bits });
      const isRepeat = readings[0]?.matrix.data.every((value, i) => Object.is(value, matrix.data[i]));
      // Values, unlike bit patterns, are the same in every format.
      if (isRepeat) break;
      readings.push({ format, matrix });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusal ??= error;
    }
  }
  if (readings.length === 0) throw refusal;
  return readings;
}

export function scheduleOf(given: Settings): Schedule {
  const text = (name: string): string => given[name] ?? '';
  return {
    like: given.like || undefined,
    store: given.store || undefined,
    inputRounding: given['input-rounding'] || undefined,
    promote: countOf('Promote', text('promote')),
    splitK: countOf('Split k', text('split-k')),
    kTile: countOf('Tile of k', text('k-tile')),
    splitLayout: given['split-layout'] || undefined,
    slices: countOf('Slices', text('slices')),
    reduce: given.reduce || undefined,
    epilogue: switchOf('epilogue', text('epilogue')) || undefined,
    scaleA: numberOf('Scale of A', text('scale-a')),
    scaleB: numberOf('Scale of B', text('scale-b')),
    scaleD: numberOf('Scale of D', text('scale-d')),
  };
}

export interface Operands {
  a: FileMatrix;
  b: FileMatrix;
  options: MatchOptions;
  notes: string[];
}

export async function readOperands(files: MatrixFiles, given: Settings): Promise<Operands> {
  const formats = formatsOf(given);
  const { in: input, out } = models({ model: given.model || undefined, ...formats }).models[0];
  const [formatA, formatB = formatA] = input.split(',');
  const scaleFormat = isScaled(formatA) ? scaleFormatOf(formatA) : 'fp32';
  const notes: string[] = [];
  const read = async (slot: Slot, ...ways: string[]): Promise<FileMatrix | undefined> => {
    const file = files[slot];
    if (file === undefined) return undefined;
    const [{ matrix }] = await readEachWay(file, ways, given);
    notes.push(...matrix.notes);
    return matrix;
  };
  const [a, b] = [await read('A', formatA), await read('B', formatB)] as FileMatrix[];
  const schedule = scheduleOf(given);
  const options = {
    ...formats,
    ...schedule,
    // A bias may be narrower than the accumulator.
    c: await read('C', given.out || (out === 'fp64' ? out : 'fp32'), given.store || elementFormatOf(formatA)),
    scaleA: (await read('scale-a', scaleFormat)) ?? schedule.scaleA,
    scaleB: (await read('scale-b', scaleFormat)) ?? schedule.scaleB,
    scaleRule: given['scale-rule'] || undefined,
    tensorScaleA: numberOf('Tensor scale of A', given['tensor-scale-a']),
    tensorScaleB: numberOf('Tensor scale of B', given['tensor-scale-b']),
    swizzled: switchOf('swizzled', given.swizzled) || undefined,
    alpha: numberOf('α', given.alpha),
    beta: numberOf('β', given.beta),
    transposeA: switchOf('transpose-a', given['transpose-a']),
    transposeB: switchOf('transpose-b', given['transpose-b']),
  };
  return { a, b, options, notes };
}
