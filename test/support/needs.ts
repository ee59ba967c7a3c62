import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '../..');
export const dataFolder = resolve(root, process.env.TCEMU_DATA ?? '../shared/data');

/** For `describe.runIf`: says what is skipped, and under TCEMU_NO_SKIP makes a skip a failure. */
export function needs(what, present) {
  if (present) return true;
  if (process.env.TCEMU_NO_SKIP) throw new Error(`These tests need ${what}, and skips are not allowed.`);
  process.stderr.write(`SKIPPED: tests that need ${what}\n`);
  return false;
}

export function findProgram(name) {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

export const needsProgram = (name) => needs(name, findProgram(name) !== undefined);
export const needsData = () => needs('the recorded data (set TCEMU_DATA)', existsSync(dataFolder));
