import { at } from '../../src/base/errors.js';
import { LIMITS } from '../../src/base/limits.js';
import { parseJson, refusalIn } from './json-fault.js';
import { readBytes } from './read.js';
import { decodeText } from './text.js';
import { writeFileAtomically } from './write.js';

export function readJsonFile(path: string): unknown {
  const bytes = readBytes(path, LIMITS.documentBytes);
  const text = at(path, () => decodeText(bytes));
  return parseJson(text, refusalIn(path));
}

export function toJson(document: unknown): string {
  return `${JSON.stringify(document, null, 2)}\n`;
}

export function writeJsonFile(path: string, document: unknown): void {
  writeFileAtomically(path, [toJson(document)]);
}
