// Where and why a text is not JSON. JSON.parse words its errors differently in every engine, and often gives no place.
import { InputError, quote } from '../../src/base/errors.js';

/** Both count from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

export interface JsonFault extends Place {
  readonly cause: string;
}

interface Fault {
  readonly offset: number;
  readonly cause: string;
}

/** What may come next. A closing bracket may stand for the first value or key, but not for a later one. */
type Wanted = 'value' | 'first value' | 'key' | 'first key' | 'colon' | 'comma' | 'end';

const SPACE = /[ \t\r\n]*/y;
const BARE = /[\w.+-]*/y;
const SCALAR = /^(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)$/;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})|/y;
const CUT = 'it ends too early, and may be cut or damaged.';

/** Slips that are known by how they start, wherever they stand. */
const SLIPS: [RegExp, string][] = [
  [/^(?:\/[/*]|#)/, 'JSON has no comments. Remove this one.'],
  [/^'/, 'JSON has no single quotes. Use double ones.'],
  [/^[“”„‘’]/, 'this is a typographic quote. Use a plain double one.'],
];

const VALUE_SLIPS: [RegExp, string][] = [
  [/^[+-]?(?:nan|inf|infinity)$/i, 'JSON has no NaN or Infinity. Write null, or text in double quotes.'],
  [/^(?:true|false|null|none)$/i, 'JSON writes true, false and null, in lower case.'],
  [/^(?:0x[\da-f]+|(?:[\da-f]{2})+)$/i, 'a hex word needs double quotes, and a number may not start with 0.'],
  [/^[\d.+-]/, 'this is no JSON number. Write it as 12, -0.5 or 1e-3.'],
  [/^\w/, 'text needs double quotes.'],
];

const slipIn = (slips: [RegExp, string][], text: string): string | undefined =>
  slips.find(([pattern]) => pattern.test(text))?.[1];

function matchAt(pattern: RegExp, text: string, offset: number): string {
  pattern.lastIndex = offset;
  return pattern.exec(text)?.[0] ?? '';
}

/** The offset after the string that opens at `start`. */
function skipString(text: string, start: number): number | Fault {
  for (let offset = start + 1; offset < text.length; offset++) {
    if (text[offset] === '"') return offset + 1;
    if (text[offset] === '\n' || text[offset] === '\r')
      return { offset: start, cause: 'this quotation mark is not closed on its line.' };
    if (text[offset] < ' ') return { offset, cause: 'text holds a tab or another control character.' };
    if (text[offset] !== '\\') continue;
    const { length } = matchAt(ESCAPE, text, offset);
    if (length === 0 && /^\\(?:u[\da-f]{0,3})?$/i.test(text.slice(offset, offset + 7))) break;
    if (length === 0) return { offset, cause: 'a backslash must be doubled, as in "C:\\\\data".' };
    offset += length - 1;
  }
  return { offset: text.length, cause: CUT };
}

function skipScalar(text: string, offset: number): number | Fault {
  if (text[offset] === '"') return skipString(text, offset);
  const bare = matchAt(BARE, text, offset);
  if (SCALAR.test(bare)) return offset + bare.length;
  const isBegun = SCALAR.test(`${bare}0`) || ['true', 'false', 'null'].some((word) => word.startsWith(bare));
  if (isBegun && offset + bare.length === text.length) return { offset: text.length, cause: CUT };
  return {
    offset,
    cause: slipIn(VALUE_SLIPS, bare) ?? `a value should stand here, not ${quote(text[offset])}.`,
  };
}

/** The first fault, or nothing if the text is JSON. */
export function findFault(text: string): Fault | undefined {
  const closers: string[] = [];
  const afterValue = (): Wanted => (closers.length > 0 ? 'comma' : 'end');
  let [wanted, lastComma] = ['value' as Wanted, 0];
  for (let offset = 0; ; ) {
    offset += matchAt(SPACE, text, offset).length;
    if (offset === text.length) {
      const cause =
        offset === matchAt(SPACE, text, 0).length ? 'it is empty, and may be cut or damaged.' : CUT;
      return wanted === 'end' ? undefined : { offset: text.trimEnd().length, cause };
    }
    const [character, closer] = [text[offset], closers.at(-1)];
    const slip = slipIn(SLIPS, text.slice(offset, offset + 2));
    if (slip) return { offset, cause: slip };
    let next: number | Fault = offset + 1;
    if (wanted === 'end') return { offset, cause: 'more follows the end of the document.' };
    if (character === closer && (wanted === 'comma' || wanted.startsWith('first'))) {
      closers.pop();
      wanted = afterValue();
    } else if (character === closer && wanted === (closer === ']' ? 'value' : 'key')) {
      return { offset: lastComma, cause: 'JSON allows no trailing comma. Remove it.' };
    } else if (wanted === 'comma') {
      if (character !== ',')
        return { offset, cause: `a comma or ${closer} is missing before ${quote(character)}.` };
      [wanted, lastComma] = [closer === ']' ? 'value' : 'key', offset];
    } else if (wanted === 'colon') {
      if (character !== ':') return { offset, cause: `a colon is missing before ${quote(character)}.` };
      wanted = 'value';
    } else if (wanted.endsWith('key')) {
      if (character !== '"') return { offset, cause: 'a key in double quotes should stand here.' };
      [next, wanted] = [skipString(text, offset), 'colon'];
    } else if (character === '[' || character === '{') {
      closers.push(character === '[' ? ']' : '}');
      wanted = character === '[' ? 'first value' : 'first key';
    } else [next, wanted] = [skipScalar(text, offset), afterValue()];
    if (typeof next !== 'number') return next;
    offset = next;
  }
}

export const START: Place = { line: 1, column: 1 };

/** The place that follows `text`, which starts at `start`. */
export function placeAfter(text: string, start: Place): Place {
  const lines = text.split(/\r\n|\n|\r/);
  const column = (lines.length > 1 ? 1 : start.column) + lines[lines.length - 1].length;
  return { line: start.line + lines.length - 1, column };
}

export function parseJson(text: string, refuse: (fault: JsonFault) => Error, start = START): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const fault = findFault(text);
    throw fault ? refuse({ ...placeAfter(text.slice(0, fault.offset), start), cause: fault.cause }) : error;
  }
}

export function refusalIn(path: string): (fault: JsonFault) => InputError {
  return ({ line, column, cause }) =>
    new InputError(`${path}:${line}: Not valid JSON at column ${column}: ${cause}`);
}
