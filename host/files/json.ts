import { at, InputError, messageOf } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import { readBytes } from './read.js';
import { decodeText } from './text.js';
import { writeFileAtomically } from './write.js';

export function readJsonFile(path: string): unknown {
  const bytes = readBytes(path, LIMITS.documentBytes);
  const text = at(path, () => decodeText(bytes));
  try {
    return JSON.parse(text);
  } catch (error) {
    const position =
      /position (\d+)/.exec(messageOf(error))?.[1] ??
      (/end of JSON/.test(messageOf(error)) ? text.length : undefined);
    const line = position === undefined ? '' : `:${text.slice(0, Number(position)).split('\n').length}`;
    throw new InputError(`${path}${line}: Not valid JSON. The file may be cut or damaged.`);
  }
}

export function toJson(document: unknown): string {
  return `${JSON.stringify(document, null, 2)}\n`;
}

export function writeJsonFile(path: string, document: unknown): void {
  writeFileAtomically(path, [toJson(document)]);
}
