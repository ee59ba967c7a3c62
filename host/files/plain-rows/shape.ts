// The plain shape of a vector file's line: the keys of version 1 in their usual order, and words with all their digits.
import type { Formats } from '../../../src/arithmetic/formats/format.js';
import { InputError } from '../../../src/base/errors.js';
import { formatsOfRow } from '../../../src/data/vector-row.js';

/** All before the first word. Python's json puts a space after each colon and comma. */
const HEAD = /^\{(?:"model": ?"([ !#-[\]-~]*)", ?)?"in":( ?)"([a-z\d,]+)", ?"out": ?"([a-z\d]+)", ?"a": ?\["/;

/** What lines with one head have in common. Each word has all its digits, so a line's length gives its k. */
export interface PlainShape {
  readonly head: string;
  readonly model: string | undefined;
  readonly formats: Formats;
  /** The text between two words of a list, and that after a, b, c and d. */
  readonly between: string;
  readonly after: readonly [string, string, string, string];
}

export const headOf = (line: string): string => HEAD.exec(line)?.[0] ?? '';

export function plainShapeOf(line: string): PlainShape | undefined {
  const [head, model, gap, input, output] = HEAD.exec(line) ?? [];
  if (head === undefined) return undefined;
  try {
    const after = [`"],${gap}"b":${gap}["`, `"],${gap}"c":${gap}"`, `",${gap}"d":${gap}"`, '"}'] as const;
    return { head, model, formats: formatsOfRow({ in: input, out: output }), between: `",${gap}"`, after };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
