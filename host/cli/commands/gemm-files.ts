// The matrix files of gemm and multiword.
import { Option } from 'commander';
import type { Format } from '../../../src/arithmetic/formats/format.js';
import { readMatrix } from '../../api/matrix.js';
import { checkWritable } from '../../files/write.js';
import type { FileMatrix, ReadOptions } from '../../matrix/stored.js';
import { separatorFor } from '../../matrix/write.js';
import { remark } from '../output.js';

export type ReadFlags = Pick<ReadOptions, 'bits' | 'decimal'>;

export const readOptions = (): Option[] => [
  new Option('--bits', 'integer arrays, and hex words in text, are bit patterns of their format'),
  new Option('--decimal <mark>', 'decimal mark of text files, . or , (default: as each file shows)'),
];

export async function readOperand(
  path: string,
  format: Format,
  { bits, decimal }: ReadFlags,
): Promise<FileMatrix> {
  const matrix = await readMatrix(path, { format: format.name, bits, decimal });
  for (const note of matrix.notes) remark(note);
  return matrix;
}

export function checkMatrixOutput(path: string): void {
  checkWritable(path);
  separatorFor(path);
}

export function formatError(error: number | null): string {
  return error === null ? 'not finite' : error === 0 ? '0' : error.toExponential(3);
}
