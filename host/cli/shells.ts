// What the shells of Windows do to a command line, and how we make up for it.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { findFormat } from '../../src/arithmetic/formats/format.js';
import { parseCount, parseNumber } from '../../src/arithmetic/formats/literal.js';
import { quote } from '../../src/base/errors.js';

/** A 2, a sign and digits, of which neither end belongs to an exponent or a longer number. */
const LOST_CARET = /(?<![\w.^]|\*\*|(?:[ep^(]|\*\*)[-+])2([-+]\d+)(?![\w.^]|\*\*)/i;

/** cmd.exe drops an unquoted ^, which leaves a valid sum. That 2^32 became 232 cannot be seen at all. */
export function doubtAboutCaret(flag: string, text: string): string | undefined {
  const [sum, exponent] = LOST_CARET.exec(text) ?? [];
  if (sum === undefined) return undefined;
  return `${flag}: ${quote(sum)} was read as a sum. If you typed 2^${exponent}, cmd.exe dropped the ^: write 0x1p${exponent}.`;
}

/** The items of a list of unsigned numbers. PowerShell passes 1,2 as "1 2". A space beside an operator parts nothing. */
export function splitList(text: string): string[] {
  return text.trim().split(/\s*,\s*|(?<![-+*^=\s])\s+(?![-+*^=\s])/);
}

const readableBy =
  (read: (text: string) => unknown) =>
  (word: string): boolean => {
    try {
      for (const item of splitList(word.replace(/,$/, ''))) read(item);
      return !word.startsWith('-') && !existsSync(word);
    } catch {
      return false;
    }
  };

const isValue = (word: string): boolean => !/^-(?:-|[a-z]$)/i.test(word);
const isSetting = (word: string): boolean => /^\w+=/.test(word) && !existsSync(word);

/** For each flag that takes a list, whether a word after its value is one more item, and not a file or a flag. */
const CONTINUES = new Map<string, (word: string) => boolean>([
  ['--in', readableBy(findFormat)],
  ['--a', isValue],
  ['--b', isValue],
  ['--bounds', readableBy((item) => parseNumber(item.replace(/^[abc]=/i, '')))],
  ['--words', readableBy(parseCount)],
  ['--sizes', readableBy(parseCount)],
  ['--model', isSetting],
  ['--against', isSetting],
]);

/** In other commands these take a number or a file. */
const SCALE_LISTS = ['--scale-a', '--scale-b'];

const OPEN_SLICE = /.\[[-+\d:., ]*$/;
const MORE_SLICE = /^[-+\d:., ]*\]?$/;

/** Makes one word of a slice that came as several: `A.npy[3 0:128]` becomes `A.npy[3,0:128]`. */
export function joinSlices(words: readonly string[]): string[] {
  const joined: string[] = [];
  for (let i = 0; i < words.length; i++) {
    let end = i;
    if (OPEN_SLICE.test(words[i]) && !existsSync(words[i])) {
      while (!words[end].endsWith(']') && MORE_SLICE.test(words[end + 1] ?? 'none')) end++;
      if (!words[end].endsWith(']')) end = i;
    }
    const parts = words.slice(i, end + 1);
    joined.push(parts.reduce((all, part) => all + (/[,[]$/.test(all) || part[0] === ',' ? '' : ',') + part));
    i = end;
  }
  return joined;
}

/** Makes one word of a list that came as several: `--in e4m3 e5m2` becomes `--in e4m3,e5m2`. */
export function joinLists(given: readonly string[], command: string): string[] {
  const words = joinSlices(given);
  const joined: string[] = [];
  for (let i = 0; i < words.length; ) {
    if (words[i] === '--') return [...joined, ...words.slice(i)];
    const [flag] = words[i].split('=');
    const continues = command === 'dot' && SCALE_LISTS.includes(flag) ? isValue : CONTINUES.get(flag);
    if (continues && words[i] === flag && i + 1 < words.length) joined.push(words[i++]);
    let word = words[i++];
    while (i < words.length && continues?.(words[i])) {
      // The + of 1 + 2 is no item.
      const isSum = /(?:^|[\s,])[-+*]$/.test(word) || /^[-+*]$/.test(words[i]);
      word += (isSum ? ' ' : word.endsWith(',') ? '' : ',') + words[i++];
    }
    joined.push(word);
  }
  return joined;
}

/** Neither cmd.exe nor PowerShell expands * and ? in a file's name. A pattern that matches nothing stays. */
export function expandWildcards(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const [folder, name] = [dirname(path), basename(path)];
    if (!/[*?]/.test(name) || existsSync(path) || !existsSync(folder) || !statSync(folder).isDirectory())
      return path;
    const source = name
      .replace(/[^\w*?]/g, '\\$&')
      .replaceAll('?', '.')
      .replace(/\*+/g, '.*');
    const pattern = new RegExp(`^(?!\\.)${source}$`, process.platform === 'win32' ? 'i' : '');
    const found = readdirSync(folder).filter((entry) => pattern.test(entry));
    return found.length > 0
      ? found.sort().map((entry) => path.slice(0, path.lastIndexOf(name)) + entry)
      : path;
  });
}
