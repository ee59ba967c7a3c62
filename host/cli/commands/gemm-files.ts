// The matrix files of gemm, match and multiword.

import { statSync } from 'node:fs';
import { Option } from 'commander';
import type { Format, Formats } from '../../../src/arithmetic/formats/format.js';
import { elementFormat, findFormat, formatName } from '../../../src/arithmetic/formats/format.js';
import type { Scaling } from '../../../src/arithmetic/formats/scale.js';
import { InputError, quote } from '../../../src/base/errors.js';
import type { Matrix } from '../../../src/data/matrix/matrix.js';
import { readMatrix } from '../../api/matrix.js';
import { checkWritable } from '../../files/write.js';
import { splitAtExtension } from '../../matrix/names.js';
import { namesIn } from '../../matrix/read.js';
import type { FileMatrix, OperandOptions, ReadOptions } from '../../matrix/stored.js';
import { checkTakesStack, targetOf } from '../../matrix/write.js';
import { remark } from '../output.js';

export type ReadFlags = Pick<ReadOptions, 'bits' | 'decimal'>;

export const readOptions = (): Option[] => [
  new Option('--bits', 'integer arrays, and hex words in text, are bit patterns of their format'),
  new Option('--decimal <mark>', 'decimal mark of text files, . or , (default: as each file shows)'),
];

export async function readOperand(
  path: string,
  format: Format | Scaling,
  { bits, decimal }: ReadFlags,
  forGemm: OperandOptions = {},
): Promise<FileMatrix> {
  const name = 'group' in format ? format.name : formatName(format);
  const matrix = await readMatrix(path, { format: name, bits, decimal, ...forGemm });
  for (const note of matrix.notes) remark(note);
  return matrix;
}

/** The file as each of the formats that it can be read in. If there is none, the first refusal is thrown. */
export async function readEachWay(
  path: string,
  formats: readonly Format[],
  { bits, decimal }: ReadFlags,
): Promise<{ format: Format; matrix: FileMatrix }[]> {
  const ways = [];
  const refusals: InputError[] = [];
  for (const format of formats) {
    try {
      ways.push({ format, matrix: await readMatrix(path, { format: format.name, bits, decimal }) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
    }
  }
  if (ways.length === 0) throw refusals[0];
  return ways;
}

/** The bit patterns of a C have the output format; those of a narrower bias, the stored one or else A's. */
export async function readAddend(
  path: string,
  { a, out }: Formats,
  flags: ReadFlags & { store?: string },
): Promise<FileMatrix> {
  try {
    return await readOperand(path, out, flags);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const narrow = flags.store === undefined ? elementFormat(a) : findFormat(flags.store);
    return readOperand(path, narrow, flags).catch(() => Promise.reject(error));
  }
}

export function checkMatrixOutput(path: string): void {
  checkWritable(splitAtExtension(path)?.file ?? path);
  targetOf(path);
}

/** `-o FILE:NAME` looks as if it added an array, but a file is written whole. */
async function checkLosesNoArray(path: string): Promise<void> {
  const { file, variable } = splitAtExtension(path) ?? {};
  if (file === undefined || !statSync(file, { throwIfNoEntry: false })?.isFile()) return;
  const others = (await namesIn(file)).filter((name) => name !== variable);
  if (others.length === 0) return;
  throw new InputError(
    `Cannot write ${path}: the file would be replaced whole, and lose ${quote(others[0])}. Choose another file.`,
  );
}

/** What can be known of the output once the operands are read, and before the work is done. */
export async function checkOutputFor(path: string, operands: readonly (Matrix | undefined)[]): Promise<void> {
  if (operands.some((matrix) => matrix?.batch)) checkTakesStack(path, 'a stack');
  await checkLosesNoArray(path);
}

export function formatError(error: number | null): string {
  return error === null ? 'not finite' : error === 0 ? '0' : error.toExponential(3);
}
